"""The rig's MQTT broker, on a loopback port that the emulated ESP32 may be given as a peer."""

import socketserver
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import SimpleNamespace
from typing import Any

from weighgate_tools.rig.hosts import MqttBroker


@contextmanager
def serving() -> Iterator[tuple[MqttBroker, int]]:
    """The broker and its port."""
    listeners: dict[int, Any] = {}
    stand_in: Any = SimpleNamespace(network=SimpleNamespace(listeners=listeners))
    broker = MqttBroker(stand_in)
    (accept,) = listeners.values()

    class Client(socketserver.BaseRequestHandler):
        def handle(self) -> None:
            connection = SimpleNamespace(received=bytearray(), send=self.request.sendall)
            accept(connection)
            with suppress(ConnectionError):
                while data := self.request.recv(4096):
                    connection.received += data
                    connection.on_data()

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Client) as server:
        server.daemon_threads = True
        threading.Thread(target=server.serve_forever, name="broker", daemon=True).start()
        try:
            yield broker, server.server_address[1]
        finally:
            server.shutdown()
