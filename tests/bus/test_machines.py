"""What a bus between hosts needs: keys, and a run clock found through the bus. All on loopback."""

import stat
from contextlib import closing

import numpy as np
import pytest

from bus import keys
from bus.address import Address
from bus.clock import RunClock
from bus.errors import BadInput
from bus.messages import Command, Ecg, Heartbeat, Run
from bus.transport import Zmq
from tests.bus.bench import Bench
from tests.running import free_port_pair


@pytest.fixture
def address():
    return Address.parse(f"tcp://127.0.0.1:{free_port_pair()}")


@pytest.mark.parametrize("intruder", ["no key", "an unlisted key"])
def test_a_client_that_is_not_allowed_can_neither_read_a_waveform_nor_silence_an_alarm(
    address, tmp_path, intruder
):
    keys.make(tmp_path, ["replayer", "alarms", "former"])
    (tmp_path / "broker" / "allowed" / "former.key").unlink()  # it still knows the broker's public key
    with closing(Bench(address.secured(tmp_path, "broker"))) as bench:
        outsider = bench.attach(
            Ecg, address=address if intruder == "no key" else address.secured(tmp_path, "former")
        )
        replayer = bench.join(address=address.secured(tmp_path, "replayer"))
        alarms = bench.join(Ecg, Command, address=address.secured(tmp_path, "alarms"))
        for index in range(30):  # the allowed pair's round trips give the outsider time to get in, if it can
            outsider.send([Command(action="acknowledge")])
            replayer.send([Ecg(bed="a", index=index, data=np.zeros((1, 1), np.float32))])
            bench.until(lambda index=index: len(bench.heard[alarms]) > index)
        assert [type(message) for message in bench.heard[alarms]] == [Ecg] * 30
        assert (bench.heard[outsider], outsider.ready) == ([], False)


@pytest.mark.parametrize("host", ["*", "0.0.0.0", "broker", "127.0.0.1.example"])
def test_an_address_beyond_loopback_needs_keys_unless_that_is_waived_by_name(tmp_path, host):
    address = Address.parse(f"tcp://{host}:5555")  # parsed only: no socket is made
    with pytest.raises(BadInput, match=r"bedside keys.*--insecure"):
        address.secured(None, "broker")
    keys.make(tmp_path, [])
    assert address.secured(None, "broker", insecure=True).keys is None
    assert address.secured(tmp_path, "broker").keys == tmp_path / "broker"


def test_keys_are_private_and_kept_and_a_damaged_one_is_refused(tmp_path):
    assert keys.make(tmp_path, ["rpeak"]) == ["broker", "rpeak"]
    secret = tmp_path / "rpeak" / "own.key_secret"
    before = secret.read_bytes()
    assert keys.make(tmp_path, ["rpeak", "guest"]) == ["guest"]
    assert (secret.read_bytes(), stat.S_IMODE(secret.stat().st_mode)) == (before, 0o600)
    for damaged in (before[:-20], before[:-20] + b"~" + before[-19:]):
        secret.write_bytes(damaged)
        with pytest.raises(BadInput, match=r"own\.key_secret"):
            keys.own_folder(tmp_path, "rpeak")
        with pytest.raises(BadInput, match="anew"):
            keys.make(tmp_path, ["rpeak"])


class Elsewhere(Zmq):
    def wall(self):
        return super().wall() + 86_400


def test_a_host_whose_clock_is_a_day_out_finds_the_run_clock_through_the_bus(address):
    with closing(Bench(address)) as bench:
        replayer = bench.join(name="replayer")
        replayer.start(Run(beds=(), speed=2))
        bench.until(lambda: replayer.now() > 0.6)  # the far clock lags by the time that a heartbeat takes
        far = bench.join(Heartbeat, transport=Elsewhere)
        bench.until(lambda: far.run)
        assert 0.2 < far.joined_s <= far.now() <= replayer.now()


def test_the_clock_follows_drift_but_not_a_slow_network():
    drifting, delayed = RunClock(0, 1), RunClock(0, 1)
    for second in range(1, 20_000):
        drifting.follow(second, second * 1.0001)
        delayed.follow(second, second + 3 * (second > 19_940))
    assert drifting.at(20_000 * 1.0001) == pytest.approx(20_000, abs=0.001)
    assert delayed.at(20_003) == pytest.approx(20_003, abs=0.02)
