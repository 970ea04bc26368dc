"""Real sockets, with the broker and its peers polled in turn by the test."""

import shutil
import time

from bus.broker import Broker
from bus.link import Link
from bus.transport import Zmq


class Bench:
    def __init__(self, address):
        self.address = address
        self.broker = Broker(address)
        self.heard = {}

    def attach(self, *reads, address=None, name="peer", transport=Zmq):
        link = Link(transport(address or self.address), name, reads)
        self.heard[link] = []
        return link

    def join(self, *reads, **how):
        link = self.attach(*reads, **how)
        self.until(lambda: link.ready)
        return link

    def until(self, done):
        deadline = time.monotonic() + 20
        while not done():
            assert time.monotonic() < deadline, "it never happened"
            self.broker.poll(0.002)
            for link, heard in self.heard.items():
                heard += link.poll(0)

    def close(self):
        for part in (self.broker, *self.heard):
            part.close()
        if self.address.folder:
            shutil.rmtree(self.address.folder)
