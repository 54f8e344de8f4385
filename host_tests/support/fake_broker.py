"""An MQTT broker for a World: in this process, and with no socket."""

import errno
import json
import select
import struct
from decimal import Decimal

BASE = "weighgate/00c0ffee"


class Broker:
    """Stands in for the socket too. It takes a few bytes a write, and gives one a read."""

    most_bytes_a_read = 1
    subscriptions = 0
    is_stalled = False  # what it sends is held up

    def __init__(self):
        self.listening = self.answering = True
        self.hangs_up_on = ()  # "will" and "message", if they are retained
        self.hung_up = False
        self.connack = b"\x20\x02\x00\x00"
        self.messages = []  # topic, payload, flags
        self.attempts = self.open = self.pings = self.unanswered_bytes = 0

    def socket(self):
        self.open += 1
        self.attempts += 1
        self.received = self.unread = b""
        self.unanswered_bytes = 0
        self.hung_up = False
        assert self.open == 1
        return self

    def setblocking(self, blocking):
        assert not blocking

    def connect(self, address):
        raise OSError(errno.EINPROGRESS, "in progress")

    def close(self):
        self.open -= 1

    def is_ready(self, connection, event):
        if connection is not self:
            return connection.is_ready(event)
        if self.is_stalled:
            return event == select.POLLOUT
        return event == select.POLLOUT or bool(self.unread) or not self.listening or self.hung_up

    def recv(self, count):
        count = min(count, self.most_bytes_a_read)
        data, self.unread = self.unread[:count], self.unread[count:]
        return data

    def send(self, data):
        if not self.listening:
            raise OSError(errno.ECONNREFUSED, "refused")
        data = data[:100]
        if self.answering:
            self.received += data
            while len(self.received) > 1 and self._read_packet():
                pass
        else:
            self.unanswered_bytes += len(data)
        return len(data)

    def _read_packet(self):
        first, length = self.received[:2]
        body = self.received[2:]
        if length > 127:
            length, body = length - 128 + 128 * body[0], body[1:]
        if len(body) < length:
            return False
        body, self.received = body[:length], body[length:]
        kind, retained = ("will", body[7] & 0x20) if first == 0x10 else ("message", first & 1)
        if retained and kind in self.hangs_up_on:
            self.hung_up = True
        elif first == 0x10:
            self.unread += self.connack
        elif first == 0x82:
            self.subscriptions += 1
            self.unread += b"\x90\x03" + body[:2] + b"\x00"
        elif first == 0xC0:
            self.pings += 1
            self.unread += b"\xd0\x00"
        else:
            end = 2 + struct.unpack_from(">H", body)[0]
            payload = body[end + (first & 2) :].decode()
            self.messages.append((body[2:end].decode(), payload, first & 15))
            self.unread += b"\x40\x02" + body[end : end + 2] if first & 2 else b""
        return True

    def take(self, topic):
        """The values published there since the last time of asking."""
        found = [each for each in self.messages if each[0] == topic]
        self.messages = [each for each in self.messages if each[0] != topic]
        return [json.loads(each[1], parse_float=Decimal) for each in found]

    def sequences(self):
        return [each["sequence"] for each in self.take(f"{BASE}/weighings")]
