"""The screen in a browser: textual-serve runs one `bedside dashboard` for each page that is open.

The server is a process of its own, so that it cannot delay the referee. It and its dashboards form one
process group, which ends when the pipe from the process that started it closes.
"""

import asyncio
import importlib.util
import os
import shlex
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager, suppress

from bus.address import Address
from bus.errors import BadInput

HOST = "127.0.0.1"  # there is no login, so it stays on this machine
MAX_PAGES = 16  # each is a process
_GRACE_S = 0.5  # for a dashboard to tidy up

# textual-serve's own page fetches a font from another host, and leaves a dead screen looking alive.
_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>Bedside</title><link rel="icon" href="data:,">
<link rel="stylesheet" href="/static/css/xterm.css"><script src="/static/js/textual.js"></script>
<style>
html, body {{ margin: 0; background: #05080c; overflow: hidden; }}
.xterm .xterm-viewport {{ scrollbar-width: none; }}
#ended {{ display: none; position: fixed; inset: 0; z-index: 99; padding-top: 40vh; text-align: center;
  background: #05080c; color: #ffd533; font: bold 24px sans-serif; }}
.-closed #ended {{ display: block; }}
</style></head><body>
<div id="ended">NOT MONITORING: this screen has ended. Reload the page to join again.</div>
<div id="terminal" class="textual-terminal" data-session-websocket-url="ws://{host}/ws"
 data-font-size="15"></div>
</body></html>
"""
_POLICY = (
    "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; "
    "connect-src ws://{host}; frame-ancestors 'none'"
)


@contextmanager
def serving(address: Address, port: int, listen: str = HOST) -> Iterator[str]:
    """The URL at which the bus's screen is served meanwhile. Port 0 is any free one.

    Whatever it `listen`s on, it answers only to a loopback name, as through a container's published port.
    """
    if importlib.util.find_spec("textual_serve") is None:
        raise BadInput("--web needs textual-serve. Install Bedside with its extra: pip install '.[web]'")
    try:
        listener = socket.create_server((listen, port))
    except (OSError, OverflowError) as error:
        reason = error.strerror if isinstance(error, OSError) else "No such port"
        raise BadInput(f"{listen}, port {port}: {reason}. Choose another, or 0 for any.") from None
    with listener:
        url = f"http://{HOST}:{listener.getsockname()[1]}/"
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(listener.fileno()), *_joining(address)],
            pass_fds=[listener.fileno()],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            start_new_session=True,
        )
    try:
        yield url
    finally:
        with server:  # closes its input, and then reaps it
            _end_group(server.pid)


def _joining(address: Address) -> list[str]:
    """The options with which a dashboard joins the bus as this process has."""
    security = [f"--keys={address.keys}"] if address.keys else [] if address.local else ["--insecure"]
    return ["--bus", address.text, *security]


def _end_group(group: int) -> None:
    with suppress(ProcessLookupError, PermissionError):  # the second is how macOS says that all have ended
        os.killpg(group, signal.SIGTERM)
        time.sleep(_GRACE_S)
        os.killpg(group, signal.SIGKILL)


async def _serve(listener: socket.socket, joining: list[str]) -> None:
    from aiohttp import web
    from textual_serve.server import Server

    port = listener.getsockname()[1]
    ours = {name if port == 80 else f"{name}:{port}" for name in (HOST, "localhost")}
    command = shlex.join([sys.executable, "-P", "-m", "bedside", "service", "dashboard", *joining])
    server, pages = Server(f"exec {command}"), asyncio.Semaphore(MAX_PAGES)

    @web.middleware
    async def ours_only(
        request: web.Request, handler: Callable[[web.Request], Awaitable[web.StreamResponse]]
    ) -> web.StreamResponse:
        """Any site that the browser has open could otherwise press the keys."""
        host = request.headers.get("Host")
        if host not in ours or request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            raise web.HTTPForbidden(text=f"Open http://{HOST}:{port}/ itself.")
        return await handler(request)

    async def page(request: web.Request) -> web.Response:
        policy = {"Content-Security-Policy": _POLICY.format(host=request.host)}
        return web.Response(text=_PAGE.format(host=request.host), content_type="text/html", headers=policy)

    async def screen(request: web.Request) -> web.StreamResponse:
        if pages.locked():
            raise web.HTTPServiceUnavailable(text=f"{MAX_PAGES} pages are open. Close one.")
        async with pages:
            return await server.handle_websocket(request)

    app = web.Application(middlewares=[ours_only])
    app.add_routes([web.get("/", page), web.get("/ws", screen), web.static("/static", server.statics_path)])
    runner = web.AppRunner(app, access_log=None)
    await runner.setup()
    await web.SockSite(runner, listener).start()
    await asyncio.to_thread(os.read, sys.stdin.fileno(), 1)


if __name__ == "__main__":
    os.environ.setdefault("BEDSIDE_ASCII", "0")  # the browser has braille, whatever the terminal here has
    try:
        asyncio.new_event_loop().run_until_complete(
            _serve(socket.socket(fileno=int(sys.argv[1])), sys.argv[2:])
        )
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        _end_group(os.getpid())
