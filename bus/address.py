"""Where a bus is: a private folder of ipc sockets, or two TCP ports."""

import dataclasses
import fcntl
import os
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from bus.errors import BadInput

_PREFIX = "bedside-"
_MAX_FOLDER_BYTES = 96  # a socket's whole path must fit in 104 bytes on macOS, 108 on Linux


@dataclass(frozen=True)
class Address:
    text: str
    """As `--bus` takes it."""
    inlet: str
    """Where publishers connect."""
    outlet: str
    """Where subscribers connect."""
    folder: Path | None = None
    local: bool = True
    keys: Path | None = None
    """This process's own folder of CURVE keys."""

    @classmethod
    def parse(cls, text: str) -> "Address":
        if "://" not in text:
            folder = Path(text).absolute()
            if len(os.fsencode(folder)) > _MAX_FOLDER_BYTES:
                raise BadInput(f"--bus {text}: the path is too long for a socket. Choose a shorter one.")
            return cls(str(folder), f"ipc://{folder}/in", f"ipc://{folder}/out", folder)
        found = re.fullmatch(r"tcp://(\*|[\w.-]{1,253}):([0-9]{1,5})", text, re.ASCII)
        if not found or not 0 < (port := int(found[2])) < 65535:
            raise BadInput(
                f"--bus {text}: give a folder, or tcp://HOST:PORT, where PORT and PORT+1 are used."
            )
        host = {"localhost": "127.0.0.1", "*": "0.0.0.0"}.get(found[1], found[1])
        local = re.fullmatch(r"127(\.[0-9]{1,3}){3}", host) is not None
        return cls(text, f"tcp://{host}:{port}", f"tcp://{host}:{port + 1}", local=local)

    def secured(self, keys: Path | None, name: str, *, insecure: bool = False) -> "Address":
        """With the keys of the process `name`. Beyond loopback it must have them, unless that is waived."""
        if keys and insecure:
            raise BadInput("--keys and --insecure contradict each other. Give one of them.")
        if keys:
            from bus.keys import own_folder

            return dataclasses.replace(self, keys=own_folder(keys, name))
        if not (self.local or insecure):
            raise BadInput(
                f"--bus {self.text}: beyond loopback, anyone could read a waveform or silence an alarm. "
                "Make keys with `bedside keys` and give --keys, or else say --insecure."
            )
        return self

    @classmethod
    def private(cls) -> "Address":
        """A new folder that only this user can enter. Its maker removes it."""
        return cls.parse(tempfile.mkdtemp(prefix=_PREFIX, dir=_home()))

    @classmethod
    def find(cls, text: str | None) -> "Address":
        """The bus that is named, or else this user's only running one."""
        if text:
            return cls.parse(text)
        found = _running()
        if not found:
            raise BadInput("no monitor is running. Start `bedside demo`, or name a bus with --bus.")
        if len(found) > 1:
            raise BadInput(
                f"several monitors are running. Give --bus one of: {', '.join(a.text for a in found)}"
            )
        return found[0]

    def claim(self) -> IO[bytes] | None:
        """A lock for the broker to hold, since a second bind would silently take over an ipc path."""
        if self.folder is None:
            return None
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            lock = (self.folder / "lock").open("ab")
        except OSError as error:
            raise BadInput(
                f"--bus {self.text}: {error.strerror}. Give a folder that you can write to."
            ) from error
        if not _take(lock):
            lock.close()
            raise BadInput(f"--bus {self.text}: another broker is running there. Choose another folder.")
        return lock


def _running() -> list[Address]:
    """This user's private buses that have a broker."""
    found = []
    for path in sorted(_home().glob(f"{_PREFIX}*/lock")):
        try:
            with path.open("rb") as lock:
                if path.stat().st_uid == os.getuid() and not _take(lock):
                    found.append(Address.parse(str(path.parent)))
        except OSError:
            continue  # another user's, or just ended
    return found


def _home() -> Path:
    home = tempfile.gettempdir()
    return Path(home if len(os.fsencode(home)) + 20 <= _MAX_FOLDER_BYTES else "/tmp")


def _take(lock: IO[bytes]) -> bool:
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
