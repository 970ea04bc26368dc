"""How every socket of ours is set up, read and written."""

from collections.abc import Iterator, Sequence

import zmq

from bus.wire import MAX_BYTES

Context = zmq.Context[zmq.Socket[bytes]]
Socket = zmq.Socket[bytes]

_HIGH_WATER = 50_000  # messages: some seconds of a whole ward. Past it ZeroMQ drops, and we count the gap
_BATCH = 2_000  # messages read at one go, so that a flood cannot hold up heartbeats and ticks

# pyzmq's multipart calls spend most of their time on enums, so these are plain numbers.
_NO_WAIT, _MORE = int(zmq.NOBLOCK), int(zmq.SNDMORE)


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
            frame = socket.recv(_NO_WAIT, copy=False)
        except zmq.Again:
            return
        frames = [frame.bytes]
        while frame.more:
            frame = socket.recv(copy=False)
            frames.append(frame.bytes)
        yield frames


def send(socket: Socket, frames: Sequence[bytes]) -> None:
    for frame in frames[:-1]:
        socket.send(frame, _MORE)
    socket.send(frames[-1])
