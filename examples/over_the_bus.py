"""A beat detector that knows Bedside only by its wire format (docs/bus.md). It needs pyzmq and msgpack.

bedside demo --set "services.rpeak=exec:.venv/bin/python examples/over_the_bus.py"
"""

import array
import os
import secrets
import time
from urllib.parse import quote

import msgpack
import zmq

NAME, SENDER = "rpeak", secrets.token_hex(6)
RISE_MV, REFRACTORY_S = 0.3, 0.2

context = zmq.Context()
out, into = context.socket(zmq.XPUB), context.socket(zmq.SUB)
out.connect(os.environ["BEDSIDE_INLET"])
into.connect(os.environ["BEDSIDE_OUTLET"])
mailbox = f"~{SENDER}/"
for prefix in ("run/", "ecg/", "progress/replayer/", mailbox):  # the mailbox last
    into.subscribe(prefix)
out.recv()  # the broker is listening


def send(topic, subject, **body):
    key = f"{topic}/{quote(subject, safe='')}/"
    out.send_multipart([key.encode(), msgpack.packb({"v": 1, "sender": SENDER, "body": body})])


def find_beats(block, fs, state):
    lag = max(round(0.03 * fs), 1)
    first_lead = array.array("f", block["data"]["data"])[: block["data"]["shape"][1]]
    if block["index"] != state.get("next"):  # the start, or a gap that may hide a beat
        state.update(recent=[], last=None, since=block["t"])
    state["next"] = block["index"] + len(first_lead)
    for number, mv in enumerate(first_lead, start=block["index"]):
        t = number / fs
        state["recent"] = [*state["recent"][-lag:], mv]
        if mv - state["recent"][0] > RISE_MV and (state["last"] is None or t - state["last"] > REFRACTORY_S):
            rr_s = None if state["last"] is None else t - state["last"]
            send("beat", block["bed"], bed=block["bed"], t=t, t_emit=t, rr_s=rr_s)
            state["last"] = t


rates, states, ready, next_heartbeat = {}, {}, False, 0.0
while True:
    if ready and time.monotonic() >= next_heartbeat:
        next_heartbeat = time.monotonic() + 0.5
        send("heartbeat", NAME, service=NAME, pid=os.getpid())
    if not into.poll(100):
        continue
    key, payload, *_ = into.recv_multipart()
    if key.decode() == mailbox:  # the welcome: from here on nothing is missed
        ready = True
        continue
    topic, body = key.decode().removeprefix(f"{mailbox}=").split("/")[0], msgpack.unpackb(payload)["body"]
    if topic == "run":
        rates = {bed["name"]: s["fs"] for bed in body["beds"] for s in bed["signals"] if s["role"] == "ecg"}
    elif topic == "ecg" and body["bed"] in rates:
        find_beats(body, rates[body["bed"]], states.setdefault(body["bed"], {}))
    elif key.startswith(b"progress/"):  # vouch for the span, but for none of it before a gap
        since = max([body["t"], *(state["since"] for state in states.values())])
        send("progress", NAME, service=NAME, t=since, t_emit=body["t_emit"])
