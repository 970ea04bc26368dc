"""What the screen costs: the real app on a pseudo-terminal, joined to a live demo over real sockets.

    python benchmarks/screen.py [--beds 1] [--view bed] [--size 170x50] [--seconds 30]

The figure is the screen process's CPU time over wall time, with reading the bus and writing the terminal.
"""

import argparse
import json
import os
import pty
import subprocess
import sys
import tempfile
import termios
import time
from contextlib import closing, suppress
from pathlib import Path

from bus.address import Address
from bus.errors import BadInput
from bus.link import Link
from bus.transport import Zmq
from dashboard import app, keys

_WARM_UP_S = 3.0  # of the run: imports and the first layout are not the running cost
_START_S = 60.0  # the longest that the demo is waited for


class Timed(app.Dashboard):
    def __init__(self, link: Link, seconds: float) -> None:
        super().__init__(link)
        self._seconds = seconds
        self._began: tuple[float, float] | None = None
        self._frames = 0
        self.figures: dict[str, float] = {}

    def frame(self) -> None:
        super().frame()
        if self._began is None:
            self._began = (time.monotonic(), time.process_time()) if self.state.now > _WARM_UP_S else None
            return
        self._frames += 1
        wall_s, cpu_s = time.monotonic() - self._began[0], time.process_time() - self._began[1]
        if wall_s >= self._seconds:
            self.figures = {
                "fps": self._frames / wall_s,
                "core": cpu_s / wall_s,
                "ms": 1e3 * cpu_s / self._frames,
            }
            self.exit()


def screen(options: argparse.Namespace) -> None:
    """The process that is measured."""
    deadline = time.monotonic() + _START_S
    while True:
        try:
            address = Address.find(None)
            break
        except BadInput:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.2)
    with closing(Link(Zmq(address), "dashboard", app.READS)) as link:
        timed = Timed(link, options.seconds)
        timed.controls.view = options.view
        timed.run()
    if timed.figures:
        Path(options.report).write_text(json.dumps(timed.figures))


def measure(options: argparse.Namespace) -> dict[str, float]:
    ours, theirs = pty.openpty()
    columns, rows = map(int, options.size.split("x"))
    termios.tcsetwinsize(theirs, (rows, columns))
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:  # so that ours is the only bus to be found
        environment = {**os.environ, "TMPDIR": folder, "TERM": "xterm-256color", "COLORTERM": "truecolor"}
        report, written = Path(folder, "report.json"), bytearray()
        demo = [sys.executable, "-m", "bedside", "demo", "--headless", "--beds", str(options.beds)]
        with subprocess.Popen(demo, env=environment, stdout=subprocess.DEVNULL) as monitor:
            command = [sys.executable, __file__, *sys.argv[1:], "--report", str(report)]
            try:
                with subprocess.Popen(command, env=environment, stdin=theirs, stdout=theirs, stderr=theirs):
                    os.close(theirs)
                    with suppress(OSError):  # how Linux says that the other end has closed
                        while chunk := os.read(ours, 65536):
                            written += chunk
            finally:
                monitor.terminate()
        if not report.exists():
            sys.exit(f"the screen ended early:\n{written[-3000:].decode(errors='replace')}")
        return {**json.loads(report.read_text()), "kB/s": len(written) / 1e3 / (options.seconds + _WARM_UP_S)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--beds", type=int, default=1)
    parser.add_argument("--view", choices=sorted(keys.VIEWS), default="bed")
    parser.add_argument("--size", default="170x50")
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--report", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.report:
        screen(options)
        return
    found = measure(options)
    print(
        f"{options.beds} bed(s), {options.view} view, {options.size}: {found['fps']:.1f} frames a second, "
        f"{found['core']:.0%} of a core, {found['ms']:.1f} ms a frame, {found['kB/s']:.0f} kB/s written"
    )


if __name__ == "__main__":
    main()
