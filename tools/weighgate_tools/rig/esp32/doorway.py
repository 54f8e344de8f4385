"""Passes connections on to the emulator, each from a port that the board has not seen lately.

The board's TCP stack remembers a closed connection for two minutes, and ignores a new one from the
same port meanwhile. A real client then tries another port. Here it could not tell, since the
emulator accepts every connection before it asks the board.
"""

import socket
import threading
from collections import deque
from contextlib import ExitStack, suppress

_LOOPBACK = "127.0.0.1"
_REMEMBERED_PORTS = 2000  # far more connections than the board has memory for


class Doorway:
    """Clients connect to `port`."""

    def __init__(self, emulator_port: int) -> None:
        self._emulator_port = emulator_port
        self._used_ports: deque[int] = deque(maxlen=_REMEMBERED_PORTS)
        self._server = socket.create_server((_LOOPBACK, 0))
        self.port: int = self._server.getsockname()[1]
        threading.Thread(target=self._accept, name="doorway", daemon=True).start()

    def close(self) -> None:
        with suppress(OSError):
            self._server.shutdown(socket.SHUT_RDWR)  # ends `accept`
        self._server.close()

    def _accept(self) -> None:
        with suppress(OSError):
            while True:
                ends = self._server.accept()[0], self._from_unused_port()
                threading.Thread(target=self._join, args=ends, daemon=True).start()

    def _from_unused_port(self) -> socket.socket:
        with ExitStack() as spurned:
            while True:
                candidate = socket.socket()
                candidate.bind((_LOOPBACK, 0))
                if (port := candidate.getsockname()[1]) not in self._used_ports:
                    self._used_ports.append(port)
                    return candidate
                spurned.enter_context(candidate)

    def _join(self, client: socket.socket, board: socket.socket) -> None:
        with client, board, suppress(OSError):
            board.connect((_LOOPBACK, self._emulator_port))
            for end in (client, board):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
            asking = threading.Thread(target=_copy, args=(client, board), daemon=True)
            asking.start()
            _copy(board, client)
            asking.join()


def _copy(source: socket.socket, sink: socket.socket) -> None:
    with suppress(OSError):
        while data := source.recv(4096):
            sink.sendall(data)
    with suppress(OSError):
        sink.shutdown(socket.SHUT_WR)
