"""The connection to the MQTT broker: one socket that never blocks, opened again for ever.

A broker that keeps no retained messages just hangs up on one, as any broker may when it restarts.
So we do without them only after it has hung up, has taken a connection without, and hung up again.
"""

import errno
import select
import socket

from weighgate.compat import const, sleep_ms, ticks_diff
from weighgate.features.mqtt import packets
from weighgate.features.mqtt.publisher import DISCOVERY
from weighgate.heap import dropped_after_start
from weighgate.net import outbound
from weighgate.net.outbound import Failure
from weighgate.ondemand import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    from weighgate.features.mqtt.publisher import Publisher
    from weighgate.interfaces import Reaching
    from weighgate.needs import Timed, Wired

    class Needs(Reaching, Timed, Wired, Protocol):
        restart_at_ms: int | None


_HANDSHAKE = "weighgate.features.mqtt.handshake"
_REST_MS = const(250)  # between two looks at the scales
_PING_MS = const(10_000)
_REPLY_MS = const(10_000)
_FIRST_RETRY_MS = const(1000)
_LONGEST_RETRY_MS = const(16_000)
# After so many bytes the broker must answer a ping. Once lwIP's few buffers are full of what a
# dead broker has not taken, even a non-blocking write blocks, and the servers get no buffer either.
_MOST_UNCONFIRMED_BYTES = const(1024)

# Our standing with retained messages. The odd ones are attempts without them.
_TRUSTED = const(0)
_TRIAL = const(1)
_DOUBTED = const(2)
_NOT_TAKEN = const(3)


class Link:
    _retaining = _TRUSTED
    _offered = False  # something retained has gone out, and has not been accepted yet
    _socket: "Any"
    # From the socket up. `wrap` gives what stands in for it: is_ready, send, recv and close.
    layers: "tuple[Any, ...]" = ()

    @dropped_after_start
    def __init__(self, gateway: "Needs", publisher: "Publisher") -> None:
        self._gateway = gateway
        self._publisher = publisher
        self._problem: str | None = None
        self._connected = False
        self._retry_ms = _FIRST_RETRY_MS
        self._unconfirmed_bytes = self._confirmed_ms = 0
        self._save()

    def status(self) -> dict:
        status = {
            "connected": self._connected,
            "topic": self._publisher.topic,
            "problem": self._problem,
            "unsent": self._publisher.outbox.unsent(),
        }
        return {"mqtt": status}

    def _save(self) -> None:
        gateway = self._gateway
        try:
            self._publisher.outbox.save(gateway.uptime_s(), gateway.restart_at_ms is not None)
        except OSError as error:
            gateway.errors.note("mqtt.json", error)

    async def run(self) -> None:
        host, port = self._publisher.settings["host"], self._publisher.settings["port"]
        while True:
            self._offered = False
            try:
                await self._use(await outbound.find(self._gateway, host, port))
            except (OSError, Failure) as error:
                problem = outbound.in_words(host, port, error)
                if problem != self._problem:
                    self._problem = problem
                    self._gateway.errors.note("mqtt", problem)
                if self._offered:
                    self._retaining += 1
                else:
                    self._retaining = _DOUBTED if self._retaining == _NOT_TAKEN else _TRUSTED
            self._save()
            await sleep_ms(self._retry_ms)
            self._retry_ms = min(2 * self._retry_ms, _LONGEST_RETRY_MS)

    async def _use(self, address: "Any") -> None:
        self._socket = socket.socket()
        retains = self._publisher.retains = not self._retaining & 1
        try:
            await self._connect(address)
            if self._retaining == _TRIAL:
                self._retaining = _DOUBTED
                return
            self._connected, self._retry_ms = True, _FIRST_RETRY_MS
            self._problem = None if retains else load(_HANDSHAKE).NO_RETAIN
            await self._publish_for_ever()
        finally:
            self._connected = False
            self._socket.close()  # with no DISCONNECT, so that the broker publishes the will

    async def _connect(self, address: "Any") -> None:
        plain = self._socket
        plain.setblocking(False)
        for layer in self.layers:
            self._socket = await layer.wrap(self._socket)
        try:
            plain.connect(address)
        except OSError as error:
            if error.errno != errno.EINPROGRESS:
                raise
        publisher, handshake = self._publisher, load(_HANDSHAKE)
        hello = handshake.connect(
            publisher.settings, publisher.topic + "/status", publisher.retains
        )
        await self._request(hello, handshake.CONNACK, publisher.retains)

    async def _publish_for_ever(self) -> None:
        packet_id = 0
        seldom = (_HANDSHAKE, DISCOVERY) + tuple(path for path, _ in self._publisher.discoveries)
        for message in self._publisher.messages():
            if message is None:
                outbound.reached(self._gateway, seldom)
                await sleep_ms(_REST_MS)
                if outbound.is_ready(self._socket, select.POLLIN):
                    raise Failure(load(_HANDSHAKE).explain(self._receive(1)))
            elif message[2] & packets.QOS_1:
                packet_id = packet_id % 0xFFFF + 1
                retain = message[2] & packets.RETAIN * self._publisher.retains
                packet = packets.publish(message[0], message[1], packets.QOS_1 | retain, packet_id)
                await self._request(packet, packets.puback(packet_id), bool(retain))
                if retain:
                    self._retaining = _TRUSTED
            else:
                await self._send(packets.publish(*message, 0))
            quiet_ms = ticks_diff(self._gateway.clock.ticks_ms(), self._confirmed_ms)
            if quiet_ms >= _PING_MS or self._unconfirmed_bytes >= _MOST_UNCONFIRMED_BYTES:
                await self._request(packets.PINGREQ, packets.PINGRESP)
            self._save()

    async def _send(self, data: bytes) -> None:
        self._unconfirmed_bytes += len(data)
        while data:
            await outbound.until_ready(self._socket, select.POLLOUT, _REPLY_MS)
            data = data[self._socket.send(data) :]
        await sleep_ms(0)

    def _receive(self, count: int) -> bytes:
        data = self._socket.recv(count)
        if not data:
            raise Failure("the broker closed the connection")
        return data

    async def _request(self, packet: bytes, right_reply: bytes, retained: bool = False) -> None:
        await self._send(packet)
        self._offered = retained
        reply = b""
        while len(reply) < len(right_reply):
            await outbound.until_ready(self._socket, select.POLLIN, _REPLY_MS)
            reply += self._receive(len(right_reply) - len(reply))
        if reply != right_reply:
            raise Failure(load(_HANDSHAKE).explain(reply))
        self._offered = False
        self._unconfirmed_bytes, self._confirmed_ms = 0, self._gateway.clock.ticks_ms()
