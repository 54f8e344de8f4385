"""The connection to the MQTT broker: one socket that never blocks, opened again for ever."""

import errno
import select
import socket

from weighgate.compat import const, sleep_ms, ticks_diff
from weighgate.ondemand import load
from weighgate.serve.mqtt import packets
from weighgate.serve.mqtt.publisher import DISCOVERY
from weighgate_fw.net import outbound
from weighgate_fw.net.outbound import Failure

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.serve.mqtt.publisher import Publisher
    from weighgate_fw.gateway import Gateway

_HANDSHAKE = "weighgate.serve.mqtt.handshake"
_REST_MS = const(250)  # between two looks at the scales
_PING_MS = const(10_000)
_REPLY_MS = const(10_000)
_FIRST_RETRY_MS = const(1000)
_LONGEST_RETRY_MS = const(16_000)
# After so many bytes the broker must answer a ping. Once lwIP's few buffers are full of what a
# dead broker has not taken, even a non-blocking write blocks, and the servers get no buffer either.
_MOST_UNCONFIRMED_BYTES = const(1024)


class Link:
    _socket: "Any"

    def __init__(self, gateway: "Gateway", publisher: "Publisher") -> None:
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
            try:
                await self._use(await outbound.find(self._gateway, host, port))
            except (OSError, Failure) as error:
                problem = outbound.in_words(host, port, error)
                if problem != self._problem:
                    self._problem = problem
                    self._gateway.errors.note("mqtt", problem)
            self._save()
            await sleep_ms(self._retry_ms)
            self._retry_ms = min(2 * self._retry_ms, _LONGEST_RETRY_MS)

    async def _use(self, address: "Any") -> None:
        self._socket = socket.socket()
        try:
            await self._connect(address)
            self._connected, self._problem, self._retry_ms = True, None, _FIRST_RETRY_MS
            await self._publish_for_ever()
        finally:
            self._connected = False
            self._socket.close()  # with no DISCONNECT, so that the broker publishes the will

    async def _connect(self, address: "Any") -> None:
        self._socket.setblocking(False)
        try:
            self._socket.connect(address)
        except OSError as error:
            if error.errno != errno.EINPROGRESS:
                raise
        hello = load(_HANDSHAKE).connect(
            self._publisher.settings, self._publisher.topic + "/status"
        )
        await self._request(hello, load(_HANDSHAKE).CONNACK)

    async def _publish_for_ever(self) -> None:
        packet_id = 0
        for message in self._publisher.messages():
            if message is None:
                outbound.reached(self._gateway, (_HANDSHAKE, DISCOVERY))
                await sleep_ms(_REST_MS)
                if outbound.is_ready(self._socket, select.POLLIN):
                    raise Failure(load(_HANDSHAKE).explain(self._receive(1)))
            elif message[2] & packets.QOS_1:
                packet_id = packet_id % 0xFFFF + 1
                await self._request(packets.publish(*message, packet_id), packets.puback(packet_id))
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

    async def _request(self, packet: bytes, right_reply: bytes) -> None:
        await self._send(packet)
        reply = b""
        while len(reply) < len(right_reply):
            await outbound.until_ready(self._socket, select.POLLIN, _REPLY_MS)
            reply += self._receive(len(right_reply) - len(reply))
        if reply != right_reply:
            raise Failure(load(_HANDSHAKE).explain(reply))
        self._unconfirmed_bytes, self._confirmed_ms = 0, self._gateway.clock.ticks_ms()
