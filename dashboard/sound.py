"""What is heard, and when. Tones go to a system player, which is never waited for; else the bell rings."""

import shutil
import subprocess
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from bus.conditions import Priority
from dashboard import tones
from dashboard.tones import Tone

PLAYERS = ("afplay", "paplay", "aplay")
TONE_EVERY_S = {Priority.HIGH: 5.5, Priority.MEDIUM: 10.0, Priority.LOW: 20.0}
BELL_EVERY_S = {Priority.HIGH: 1.0, Priority.MEDIUM: 5.0, Priority.LOW: 20.0}
"""The bell has one sound, so priority is told by how often it rings."""

_HUNG_S = 5.0  # the longest tone takes 3 s


def installed_players() -> list[str]:
    return [path for name in PLAYERS if (path := shutil.which(name))]


class Sound:
    def __init__(self, bell: Callable[[], None], players: list[str]) -> None:
        """A player that fails, as one does where there is no audio device, gives way to the next."""
        self._bell, self._players = bell, list(players)
        self._priority: Priority | None = None
        self._sounded_s = 0.0
        self._playing: subprocess.Popen[bytes] | None = None
        self._started_s = 0.0
        self._stopped: list[subprocess.Popen[bytes]] = []
        self._folder: tempfile.TemporaryDirectory[str] | None = None

    def alarm(self, priority: Priority | None, wall_s: float) -> None:
        """At once for an alarm that is more urgent than the last, then at its priority's pace."""
        failed = self._failed(wall_s)
        before, self._priority = self._priority, priority
        if priority is None:
            if before:
                self._stop()
            return
        every_s = (TONE_EVERY_S if self._players else BELL_EVERY_S)[priority]
        if failed or not before or priority.rank < before.rank or wall_s - self._sounded_s >= every_s:
            self._sounded_s = wall_s
            self._stop()
            if not self._play(tones.ALARM[priority], wall_s):
                self._bell()

    def beat(self, spo2: float | None, wall_s: float) -> None:
        """Never over an alarm's tone, and never as the bell, which means an alarm."""
        if self._playing is None or self._playing.poll() == 0:
            self._play(tones.beat(spo2), wall_s)

    def close(self) -> None:
        self._stop()
        for process in self._stopped:
            with suppress(subprocess.TimeoutExpired):
                process.wait(1)
        if self._folder:
            self._folder.cleanup()

    def _failed(self, wall_s: float) -> bool:
        self._stopped = [process for process in self._stopped if process.poll() is None]
        if self._playing is None or (self._playing.poll() is None and wall_s - self._started_s < _HUNG_S):
            return False
        failed = self._playing.returncode != 0
        self._stop()
        del self._players[: int(failed)]
        return failed

    def _play(self, tone: Tone, wall_s: float) -> bool:
        while self._players:
            try:
                quiet, command = subprocess.DEVNULL, [self._players[0], str(self._file(tone))]
                self._playing = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
            except OSError:
                del self._players[0]
            else:
                self._started_s = wall_s
                return True
        return False

    def _file(self, tone: Tone) -> Path:
        self._folder = self._folder or tempfile.TemporaryDirectory(
            prefix="tones-", ignore_cleanup_errors=True
        )
        path = Path(self._folder.name, f"{hash(tone):x}.wav")
        if not path.exists():
            path.write_bytes(tone.wav())
        return path

    def _stop(self) -> None:
        if self._playing:
            self._playing.kill()
            self._stopped.append(self._playing)
            self._playing = None
