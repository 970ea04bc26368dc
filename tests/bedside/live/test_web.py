"""The screen served to a browser, on a port and a bus of the test's own."""

import asyncio
import base64
import http.client
import importlib.util
import itertools
import os
import shutil
import socket
import subprocess
import sys
from contextlib import asynccontextmanager, contextmanager
from urllib.parse import urlsplit

import aiohttp
import psutil
import pytest

from bedside.live import web
from bus.address import Address
from bus.errors import BadInput
from tests.running import PATIENCE_S, LiveRun, is_alive, wait_until

SERVE = """
import sys
from bedside.live.web import serving
from bus.address import Address

with serving(Address.parse(sys.argv[1]), 0) as url:
    print(url, flush=True)
    sys.stdin.read()
"""
CHROMIUM_FLAGS = [
    *(
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
        "--no-proxy-server",
    ),
    *("--disable-background-networking", "--disable-component-update", "--remote-debugging-port=0"),
    *("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--window-size=1600,1000"),
    *(["--no-sandbox"] if os.geteuid() == 0 else []),  # it does not start as root otherwise
]


@pytest.fixture
def address():
    made = Address.private()
    yield made
    shutil.rmtree(made.folder)


def get(url, path="/", **headers):
    connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=PATIENCE_S)
    try:
        connection.request("GET", path, headers=headers)
        response = connection.getresponse()
        return response.status, response.read()
    finally:
        connection.close()


def test_it_serves_on_loopback_to_its_own_page_and_to_no_other(address):
    with web.serving(address, 0) as url:
        status, page = get(url)
        assert (status, page.count(b"://")) == (200, 1)
        assert f"ws://{urlsplit(url).netloc}/ws".encode() in page
        assert get(url, "/static/js/textual.js", Origin=url.rstrip("/"))[0] == 200
        for headers in ({"Host": "other.invalid"}, {"Origin": "http://other.invalid"}, {"Origin": "null"}):
            assert [get(url, path, **headers)[0] for path in ("/", "/ws")] == [403, 403]
        (server,) = (child for child in psutil.Process().children() if address.text in child.cmdline())
        assert {c.laddr.ip for c in server.net_connections("tcp") if c.status == "LISTEN"} == {"127.0.0.1"}
    assert not is_alive(server.pid)


def test_a_taken_port_a_wrong_one_and_a_missing_extra_are_refused(address, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for port in (taken.getsockname()[1], 70_000):
            with pytest.raises(BadInput, match=f"port {port}: .* Choose another"), web.serving(address, port):
                pass
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(BadInput, match=r"pip install '\.\[web\]'"), web.serving(address, 0):
        pass


@pytest.mark.slow
@pytest.mark.parametrize("killed", [False, True])
def test_no_process_is_left_however_its_parent_ends(address, killed):
    async def drive(parent):
        url = parent.stdout.readline().strip()
        async with aiohttp.ClientSession() as session, session.ws_connect(url + "ws") as screen:
            await screen.receive_bytes(timeout=PATIENCE_S)
            family = psutil.Process(parent.pid).children(recursive=True)
            assert len(family) == 2
            parent.kill() if killed else parent.stdin.close()
            wait_until(lambda: not any(is_alive(process.pid) for process in family))

    command = [sys.executable, "-c", SERVE, address.text]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as parent:
        asyncio.run(drive(parent))


@contextmanager
def chromium(profile):
    """The address at which it takes DevTools commands."""
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Chromium on the PATH")
    command = [path, *CHROMIUM_FLAGS, f"--user-data-dir={profile}", "about:blank"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as browser:
        try:
            told = profile / "DevToolsActivePort"
            yield f"http://127.0.0.1:{wait_until(lambda: told.exists() and told.read_text().split())[0]}"
        finally:
            browser.terminate()


class Tab:
    """One page, driven by the DevTools protocol."""

    def __init__(self, devtools):
        self._devtools, self._ids = devtools, itertools.count(1)
        self.requested, self.errors, self.shown = [], [], b""

    async def call(self, method, **params):
        await self._devtools.send_json(
            {"id": (number := next(self._ids)), "method": method, "params": params}
        )
        while (answer := await self._hear()).get("id") != number:
            pass
        return answer["result"]

    async def evaluate(self, expression):
        return (await self.call("Runtime.evaluate", expression=expression))["result"].get("value")

    async def type(self, key):
        await self.evaluate("document.querySelector('textarea').focus()")
        await self.call("Input.insertText", text=key)

    async def sees(self, words):
        """Wait until the page's terminal has been sent them."""
        async with asyncio.timeout(PATIENCE_S):
            while words.encode() not in self.shown:
                await self._hear()
        self.shown = b""

    async def _hear(self):
        event = await self._devtools.receive_json(timeout=PATIENCE_S)
        match event.get("method"), event.get("params"):
            case "Network.requestWillBeSent", {"request": {"url": url}}:
                self.requested.append(url)
            case "Network.webSocketFrameReceived", {"response": {"opcode": 2, "payloadData": data}}:
                self.shown += base64.b64decode(data)
            case "Runtime.exceptionThrown", details:
                self.errors.append(details)
        return event


@asynccontextmanager
async def opened(browser, url):
    async with aiohttp.ClientSession() as session:
        target = await (await session.put(f"{browser}/json/new")).json()
        async with session.ws_connect(target["webSocketDebuggerUrl"], max_msg_size=0) as devtools:
            tab = Tab(devtools)
            await tab.call("Network.enable")
            await tab.call("Runtime.enable")
            await tab.call("Page.navigate", url=url)
            yield tab
        await session.get(f"{browser}/json/close/{target['id']}")


@pytest.mark.slow
def test_pages_in_chromium_show_the_alarm_take_keys_agree_and_leave(tmp_path):
    async def drive(browser, url):
        async with opened(browser, url) as first:
            await first.sees("ASYSTOLE")
            async with opened(browser, url) as late:
                await late.sees("ASYSTOLE")
                await late.type("s")
                await first.sees("AUDIO PAUSED")
                await late.sees("AUDIO PAUSED")
                assert await late.evaluate("document.querySelector('.xterm-screen').clientWidth") > 1400
                picture = await late.call("Page.captureScreenshot")
                (tmp_path / "page.png").write_bytes(base64.b64decode(picture["data"]))
            await first.type("q")
            async with asyncio.timeout(PATIENCE_S):
                while "NOT MONITORING" not in await first.evaluate("document.body.innerText"):
                    await asyncio.sleep(0.1)
            assert first.requested
            assert all(request.startswith((url, "data:")) for request in first.requested)
            assert first.errors == []

    with chromium(tmp_path / "profile") as browser, LiveRun(tmp_path, "demo", "--headless") as run:
        run.wait_for("beat")
        with web.serving(Address.parse(str(run.bus())), 0) as url:
            asyncio.run(drive(browser, url))
        run.process.terminate()
        assert run.finish()[1] == ""
