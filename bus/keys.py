"""CURVE keys: a folder for each process, holding only what that process may know.

broker/own.key_secret    broker/allowed/NAME.key
NAME/own.key_secret      NAME/broker.key
"""

import shutil
from collections.abc import Sequence
from pathlib import Path

import zmq.auth
from zmq.auth.thread import ThreadAuthenticator
from zmq.utils.z85 import Z85CHARS

from bus.errors import BadInput
from bus.sockets import Context, Socket

_DOMAIN = "bedside"
_CURE = "Make keys with `bedside keys FOLDER`, and give that folder to --keys."


def make(folder: Path, names: Sequence[str]) -> list[str]:
    """Keys for the broker and each of `names` that has none yet. Returns those that were made."""
    made = []
    try:
        for name in ("broker", *names):
            own = folder / name
            if (own / "own.key_secret").exists():
                _load(own / "own.key_secret", secret=True)
            else:
                own.mkdir(mode=0o700, parents=True, exist_ok=True)
                own.chmod(0o700)
                zmq.auth.create_certificates(own, "own")
                (own / "own.key_secret").chmod(0o600)
                made.append(name)
            if name == "broker":
                (own / "allowed").mkdir(exist_ok=True)
            elif name in made:
                shutil.copyfile(own / "own.key", folder / "broker" / "allowed" / f"{name}.key")
                shutil.copyfile(folder / "broker" / "own.key", own / "broker.key")
    except OSError as error:
        raise BadInput(
            f"{error.filename or folder}: {error.strerror}. Name a folder that can be written."
        ) from error
    return made


def own_folder(given: Path, name: str) -> Path:
    """`given` is a process's own folder, or the one that holds them all."""
    folder = given if (given / "own.key_secret").exists() else given / name
    _load(folder / "own.key_secret", secret=True)
    if name != "broker":
        _load(folder / "broker.key")
    elif not (folder / "allowed").is_dir():
        raise BadInput(f"{folder}: these are not the broker's keys, since they have no `allowed`. {_CURE}")
    return folder


def as_client(socket: Socket, folder: Path) -> None:
    socket.curve_publickey, socket.curve_secretkey = _load(folder / "own.key_secret", secret=True)
    socket.curve_serverkey, _ = _load(folder / "broker.key")


def as_server(context: Context, sockets: Sequence[Socket], folder: Path) -> ThreadAuthenticator:
    """Without an authenticator, CURVE would let in any key. Stop it before the context."""
    allowed = {_load(path)[0] for path in sorted((folder / "allowed").glob("*.key"))}
    authenticator = ThreadAuthenticator(context)
    authenticator.start()
    authenticator.configure_curve_callback(_DOMAIN, _AllowList(allowed))
    for socket in sockets:
        socket.curve_publickey, socket.curve_secretkey = _load(folder / "own.key_secret", secret=True)
        socket.curve_server = True
        socket.zap_domain = _DOMAIN.encode()
    return authenticator


class _AllowList:
    def __init__(self, keys: set[bytes]) -> None:
        self._keys = keys

    def callback(self, domain: str, key: bytes) -> bool:
        return key in self._keys


def _load(path: Path, *, secret: bool = False) -> tuple[bytes, bytes]:
    try:
        public, private = zmq.auth.load_certificate(path)
    except (OSError, ValueError, IndexError) as error:
        raise BadInput(f"{path}: no key can be read there. {_CURE}") from error
    if not _is_key(public) or (secret and not _is_key(private or b"")):
        raise BadInput(f"{path}: the key is damaged. Make them all anew, with `bedside keys NEW_FOLDER`.")
    return public, private or b""


def _is_key(text: bytes) -> bool:
    return len(text) == 40 and set(text) <= set(Z85CHARS)
