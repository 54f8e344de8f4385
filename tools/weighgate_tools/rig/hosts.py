"""An HTTP client and an MQTT broker on the emulated Pico W's network."""

import json
from functools import partial

from weighgate_tools.rig.board import Board
from weighgate_tools.rig.tcp import Connection

_CONNECT, _PUBLISH, _SUBSCRIBE, _PING = 1, 3, 8, 12


def http_request(
    board: Board, method: str, path: str, body: object = None, token: str = "", port: int = 80
) -> tuple[int, bytes]:
    """The status and the body of the board's answer."""
    content = b"" if body is None else json.dumps(body).encode()
    lines = [f"{method} {path} HTTP/1.0", f"Content-Length: {len(content)}"]
    if content:
        lines.append("Content-Type: application/json")
    if token:
        lines.append(f"Authorization: Bearer {token}")
    connection = board.network.connect(port)
    connection.send("\r\n".join([*lines, "", ""]).encode() + content)
    board.run_until(lambda: connection.closed, 30_000)
    connection.close()
    head, _, answer = bytes(connection.received).partition(b"\r\n\r\n")
    if not head:
        raise ConnectionError(f"the board closed port {port} without an answer")
    return int(head.split()[1]), answer


def is_listening(board: Board) -> bool:
    """Asks what needs no code loaded. A client that just hangs up may be sent a refusal."""
    try:
        http_request(board, "GET", "/api/scales")
    except ConnectionError:
        return False
    return True


class MqttBroker:
    """Accepts every client and acknowledges what it publishes."""

    def __init__(self, board: Board, port: int = 1883) -> None:
        self.connects = 0
        self.messages: list[tuple[str, bytes]] = []
        board.network.listeners[port] = self._accept

    def _accept(self, connection: Connection) -> None:
        self._latest = connection
        connection.on_data = partial(self._read_packets, connection)

    def publish(self, topic: str, payload: bytes) -> None:
        """To the client that came last. Both together are under 126 bytes."""
        body = len(topic.encode()).to_bytes(2, "big") + topic.encode() + payload
        self._latest.send(bytes([_PUBLISH << 4, len(body)]) + body)

    def _read_packets(self, connection: Connection) -> None:
        received = connection.received
        while True:
            length = 0
            for index, byte in enumerate(received[1:5]):
                length |= (byte & 0x7F) << 7 * index
                if byte < 0x80:
                    break
            else:
                return
            start = index + 2
            if len(received) < start + length:
                return
            connection.send(self._answer(received[0], bytes(received[start : start + length])))
            del received[: start + length]

    def _answer(self, first_byte: int, body: bytes) -> bytes:
        kind = first_byte >> 4
        if kind == _CONNECT:
            self.connects += 1
            return b"\x20\x02\x00\x00"
        if kind == _SUBSCRIBE:
            return b"\x90\x03" + body[:2] + b"\x00"
        if kind == _PUBLISH:
            topic_end = 2 + int.from_bytes(body[:2], "big")
            packet_id = body[topic_end : topic_end + 2] if first_byte & 0x06 else b""
            self.messages.append((body[2:topic_end].decode(), body[topic_end + len(packet_id) :]))
            return b"\x40\x02" + packet_id if packet_id else b""
        return b"\xd0\x00" if kind == _PING else b""
