from bus.service import Core, Setup


def make_core(setup: Setup) -> Core | None:
    return None
