"""Lies between the link and its socket, and takes the commands out of what the broker sends.

The link still hears only the replies to its own requests. Numbers in brackets are clauses of
MQTT 3.1.1. Three things keep an old command from running:

- The session is clean and the subscription has QoS 0, so the broker keeps nothing for us.
- We ping every second. What follows a ping's answer left the broker after that ping left us,
  which bounds a command's age however long the connection has stalled.
- A broker marks a message as retained only for a new subscription [3.3.1.3]. So a command waits
  while we subscribe once more, which brings its retained copy if it has one [3.8.4]. Any later
  message on its topic may have replaced or deleted that copy, so then nothing is proven.
"""

import select

from weighgate.compat import const, sleep_ms, ticks_diff
from weighgate.features.mqtt import packets
from weighgate.net import outbound
from weighgate.net.outbound import Failure

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.features.mqtt_commands.desk import Desk

MOST_PAYLOAD_BYTES = const(256)
_LOOK_MS = const(50)
_PING_MS = const(1000)
_OLDEST_MS = const(3000)
_READ_BYTES = const(256)
_MOST_WAITING = const(16)  # commands, and packets of our own
_MOST_REPLY_BYTES = const(16)
_DUPLICATE = const(0x08)

# The kinds of packet [2.2.1].
_CONNACK = const(2)
_PUBLISH = const(3)
_SUBACK = const(9)
_PINGRESP = const(13)


class Inbox:
    _socket: "Any" = None

    def __init__(self, gateway: "Any", base_topic: str, desk: "Desk") -> None:
        self._ticks_ms, self._note = gateway.clock.ticks_ms, gateway.errors.note
        self._desk = desk
        self._base = (base_topic + "/").encode()
        body = b"\x00\x01" + packets.text(base_topic + "/+/+/command") + b"\x00"
        self._subscribe = packets.packet(0x82, body)

    async def wrap(self, connection: "Any") -> "Inbox":
        self._socket, self._is_open = connection, False
        self._error: Exception | None = None
        self._unread = self._replies = b""
        self._unsent: list[bytes] = []
        self._skipped_bytes = 0  # still to come, of a message that is too large
        self._waiting: list[tuple[bytes, bytes]] = []  # topic and payload
        # For each ping under way: when it was sent, and the commands that wait for its answer.
        # The link's own have None.
        self._pings: list[tuple[int, list | None]] = []
        self._proven_ms = self._ticks_ms()
        return self

    async def run(self) -> None:
        """The link looks too seldom for a filler's stop."""
        while True:
            await sleep_ms(_LOOK_MS)
            if self._socket and self._is_open and not self._error:
                try:
                    self._exchange()
                except Exception as error:
                    self._error = error

    def is_ready(self, event: int) -> bool:
        if self._error:
            raise self._error
        if event == select.POLLOUT and not self._is_open:
            return outbound.is_ready(self._socket, event)
        self._exchange()
        return not self._unsent if event == select.POLLOUT else bool(self._replies)

    def send(self, data: bytes) -> int:
        if not self._is_open:
            self._proven_ms = self._ticks_ms()
            return self._socket.send(data)
        if data == packets.PINGREQ:
            self._pings.append((self._ticks_ms(), None))
        self._unsent.append(data)  # whole, so that ours never land in the middle of it
        self._flush()
        return len(data)

    def recv(self, count: int) -> bytes:
        data, self._replies = self._replies[:count], self._replies[count:]
        return data

    def close(self) -> None:
        connection, self._socket = self._socket, None
        connection.close()
        for commands in self._unconfirmed():
            for topic, payload in commands:
                self._desk.take(topic, payload, "late")

    def _unconfirmed(self) -> "list[list]":
        return [each[1] for each in self._pings if each[1]] + [self._waiting]

    def _flush(self) -> None:
        while self._unsent and outbound.is_ready(self._socket, select.POLLOUT):
            data = self._unsent[0]
            count = self._socket.send(data)
            if count < len(data):
                self._unsent[0] = data[count:]
                return
            self._unsent.pop(0)

    def _exchange(self) -> None:
        if outbound.is_ready(self._socket, select.POLLIN):
            data = self._socket.recv(_READ_BYTES)
            if not data:
                raise Failure("the broker closed the connection")
            self._unread += data
            while self._read_packet():
                pass
        if self._is_open and all(each[1] is None for each in self._pings):
            now_ms = self._ticks_ms()
            if self._waiting or ticks_diff(now_ms, self._proven_ms) >= _PING_MS:
                self._unsent.append((self._subscribe if self._waiting else b"") + packets.PINGREQ)
                self._pings.append((now_ms, self._waiting))
                self._waiting = []
        self._flush()

    def _read_packet(self) -> bool:
        """False if it needs more."""
        skipped = min(self._skipped_bytes, len(self._unread))
        self._skipped_bytes -= skipped
        data = self._unread = self._unread[skipped:]
        at, length = 1, 0
        while True:  # [2.2.3]
            if at >= len(data):
                return False
            length |= (data[at] & 0x7F) << 7 * (at - 1)
            at += 1
            if data[at - 1] < 0x80 or at == 5:
                break
        is_message = data[0] >> 4 == _PUBLISH and self._is_open
        # Of a large message, enough for its topic and to see that it is too large.
        kept = min(length, len(self._base) + 2 * MOST_PAYLOAD_BYTES if is_message else 3)
        if len(data) < at + kept:
            return False
        self._unread, self._skipped_bytes = data[at + kept :], length - kept
        if is_message:
            self._take_message(data[0], data[at : at + kept])
        else:
            self._take_reply(data[: at + kept])
        return True

    def _take_reply(self, reply: bytes) -> None:
        kind = reply[0] >> 4
        if kind == _SUBACK:
            if reply[-1] & 0x80:
                self._note("mqtt", "the broker does not let it subscribe, so it gets no commands")
            return
        if kind == _PINGRESP and self._pings:
            self._proven_ms, commands = self._pings.pop(0)
            objection, judged = None, commands or []
            if self._may_be_old():  # then the stall has held up those that wait, too
                objection, judged, self._waiting = "late", judged + self._waiting, []
            for topic, payload in judged:
                self._desk.take(topic, payload, objection)
            if commands is not None:
                return
        if kind == _CONNACK and reply[-1] == 0 and not self._is_open:
            self._is_open = True
            self._unsent.append(self._subscribe)
        self._replies = (self._replies + reply)[:_MOST_REPLY_BYTES]

    def _may_be_old(self) -> bool:
        return ticks_diff(self._ticks_ms(), self._proven_ms) > _OLDEST_MS

    def _overtake(self, target: bytes) -> None:
        objection = "late" if self._may_be_old() else "overtaken"
        for commands in self._unconfirmed():
            for command in [each for each in commands if each[0] == target]:
                commands.remove(command)
                self._desk.take(target, command[1], objection)

    def _take_message(self, flags: int, body: bytes) -> None:
        end = 2 + int.from_bytes(body[:2], "big")
        topic, payload = body[2:end], body[end + (2 if flags & 6 else 0) :]
        if not (topic.startswith(self._base) and topic.endswith(b"/command")):
            return
        command = topic[len(self._base) : -len(b"/command")], payload
        if not flags & packets.RETAIN:  # a retained copy is no later message
            self._overtake(command[0])
        if not payload:
            return  # it only clears what was retained
        if flags & packets.RETAIN:
            for commands in self._unconfirmed():
                commands[:] = [each for each in commands if each != command]
            self._desk.take(command[0], payload, "retained")
            if len(self._unsent) < _MOST_WAITING:  # or it would bar the same command for ever
                self._unsent.append(packets.packet(0x30 | packets.RETAIN, body[:end]))
        elif flags & _DUPLICATE:
            self._desk.take(command[0], payload, "repeated")
        elif self._may_be_old():
            self._desk.take(command[0], payload, "late")
        elif len(self._waiting) < _MOST_WAITING:
            self._waiting.append(command)
        else:
            self._desk.take(command[0], payload, "busy")
