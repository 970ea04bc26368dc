from contextlib import closing

import pytest

from bus.address import Address
from tests.bus.bench import Bench


@pytest.fixture
def bench():
    with closing(Bench(Address.private())) as made:
        yield made
