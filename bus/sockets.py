"""How every socket of ours is set up and read."""

from collections.abc import Iterator

import zmq

from bus.wire import MAX_BYTES

Context = zmq.Context[zmq.Socket[bytes]]
Socket = zmq.Socket[bytes]

_HIGH_WATER = 50_000  # messages: some seconds of a whole ward. Past it ZeroMQ drops, and we count the gap
_BATCH = 2_000  # messages read at one go, so that a flood cannot hold up heartbeats and ticks


def open_socket(context: Context, kind: int) -> Socket:
    socket = context.socket(kind)
    socket.linger = 0
    socket.hwm = _HIGH_WATER
    socket.reconnect_ivl = 20  # ms
    # ZeroMQ cuts off a peer that sends more than this, uncounted. Smaller excesses are counted.
    socket.maxmsgsize = 16 * MAX_BYTES
    return socket


def waiting(socket: Socket) -> Iterator[list[bytes]]:
    """The messages that have arrived, without blocking."""
    for _ in range(_BATCH):
        try:
            yield socket.recv_multipart(zmq.NOBLOCK)
        except zmq.Again:
            return
