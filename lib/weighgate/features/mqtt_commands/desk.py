"""Gives each command a task, and keeps its outcome until the broker has it."""

import json
from asyncio import create_task

from weighgate.compat import const
from weighgate.errors import Refusal
from weighgate.features.mqtt.packets import QOS_1
from weighgate.ondemand import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from weighgate.features.mqtt.publisher import Message

_ORDER = "weighgate.features.mqtt_commands.order"  # in the heap only while it is in use
_MOST_OPEN = const(24)  # commands whose outcome has not been sent
_MOST_FOR_A_STOP = const(32)


class Desk:
    def __init__(self, gateway: "Any") -> None:
        self.gateway = gateway
        self.recent_ids: list[tuple[str, object]] = []
        self.in_use: list[str] = []  # such as "scales/1", until its outcome has been sent
        self._outcomes: list[tuple[str, str, bool]] = []  # where, what, and whether it was in use
        self._open = 0

    def take(self, target: bytes, payload: bytes, objection: "str | None") -> None:
        """With an `objection`, which is the code of its refusal, it only gets its outcome."""
        if self._open < (_MOST_FOR_A_STOP if b'"stop"' in payload else _MOST_OPEN):
            create_task(self._answer(target.decode(), payload, objection))
            self._open += 1

    async def _answer(self, target: str, payload: bytes, objection: "str | None") -> None:
        order: Any = None
        fields = ""
        try:
            with self.gateway.on_demand:
                order = load(_ORDER).Order(self, target)
                await order.check(payload, objection)
            fields = await order.carry_out()
        except Exception as error:
            if not isinstance(error, Refusal):
                self.gateway.errors.note("mqtt", error)
                lacks_memory = isinstance(error, MemoryError)
                error = Refusal("no-memory" if lacks_memory else "internal", repr(error))
            fields = '"ok":false,"error":{"code":"%s","message":%s}' % (
                error.code,
                json.dumps(error.message),
            )
        finally:
            head = order.head if order else '"action":null,"id":null'
            self._outcomes.append((target, "{%s,%s}" % (head, fields), order and order.has_turn))

    def messages(self, topic: str, all_due: bool) -> "Iterator[Message]":
        for _ in range(len(self._outcomes)):
            target, outcome, had_turn = self._outcomes[0]
            yield "%s/%s/result" % (topic, target), outcome, QOS_1
            self._outcomes.pop(0)
            self._open -= 1
            if had_turn:
                self.in_use.remove(target)
