"""The ways in which a process is told to end."""

import ctypes
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_PR_SET_PDEATHSIG = 1
_GRACE_S = 2.0  # for an orphan to tidy up


@contextmanager
def on_signals() -> Iterator[threading.Event]:
    """An event that Ctrl-C, SIGTERM and a closed terminal each set."""
    stop = threading.Event()
    numbers = [signal.SIGINT, signal.SIGTERM]
    if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:  # under nohup, leave it ignored
        numbers.append(signal.SIGHUP)
    before = {number: signal.signal(number, lambda *_: stop.set()) for number in numbers}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def follow(lifeline: int) -> threading.Event:
    """End this process when the supervisor does, however it does: only it holds the pipe's other end."""
    orphaned = threading.Event()

    def watch() -> None:
        os.read(lifeline, 1)
        orphaned.set()
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(_GRACE_S)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
    return orphaned


def die_with_parent() -> None:
    """For a program that cannot watch the lifeline. Only Linux offers it, and it outlives `exec`."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
