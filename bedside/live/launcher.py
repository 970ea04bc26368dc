"""Starts services as operating-system processes, and leaves none behind."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from typing import IO

from bus.address import Address

_GRACE_S = 2.0  # from SIGTERM to SIGKILL


class Launcher:
    def __init__(
        self,
        address: Address,
        arguments: Mapping[str, Sequence[str]],
        inherits: Mapping[str, Sequence[int]],
        output: IO[bytes] | None,
    ) -> None:
        self._inherits = inherits
        self._address, self._arguments, self._output = address, arguments, output
        self._lifeline, self._our_end = os.pipe()
        self._latest: dict[str, subprocess.Popen[bytes]] = {}

    def launch(self, name: str) -> subprocess.Popen[bytes]:
        # -P keeps a `services` folder of the user's from shadowing ours.
        command = [sys.executable, "-P", "-m", "bedside.live.child", self._address.text, name]
        screen = name == "dashboard"
        self._latest[name] = subprocess.Popen(
            [*command, str(self._lifeline), *self._arguments.get(name, ())],
            pass_fds=[self._lifeline, *self._inherits.get(name, ())],
            stdin=None if screen else subprocess.DEVNULL,
            stdout=None if screen else self._output,
            stderr=None if screen else self._output,
            # In a group of its own it is spared Ctrl-C, and is woken to die if we go while it is stopped.
            process_group=None if screen else 0,
        )
        return self._latest[name]

    def close(self) -> None:
        for process in self._latest.values():
            process.terminate()
            process.send_signal(signal.SIGCONT)
        deadline = time.monotonic() + _GRACE_S
        for process in self._latest.values():
            try:
                process.wait(max(deadline - time.monotonic(), 0))
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
        os.close(self._lifeline)
        os.close(self._our_end)
