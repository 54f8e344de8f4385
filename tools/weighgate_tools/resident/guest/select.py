"""Stands in for `select`. The event loop waits here, so here time passes and the host is obeyed."""

import gc

import micropython

from . import link, socket, time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

POLLIN, POLLOUT = 1, 4

_pause_at_us = 0


def count_heap() -> None:
    gc.collect()
    link.tell("heap", gc.mem_alloc())  # type: ignore[attr-defined]


def list_names() -> None:
    micropython.qstr_info(1)
    link.tell("names")


def _obey(order: str, number: int = 0, detail: "Any" = None) -> None:
    global _pause_at_us
    if order == "run":
        _pause_at_us = time.now_us + number
    elif order == "count":
        count_heap()
    elif order == "names":
        list_names()
    elif order == "call" and detail in socket.listeners:
        socket.listeners[detail].callers.append(socket.socket().open_as(number))
    elif not (connection := socket.numbered(number)):
        link.tell("closed", number)
    elif order == "send":
        connection.received += bytes.fromhex(detail)
    else:
        connection.peer_closed = True


class poll:
    def __init__(self) -> None:
        self._watched: list[tuple[Any, int]] = []

    def register(self, stream: object, events: int) -> None:
        self.unregister(stream)
        self._watched.append((stream, events))

    def unregister(self, stream: object) -> None:
        self._watched = [each for each in self._watched if each[0] is not stream]

    def _ready(self) -> "list[tuple[Any, int]]":
        ready = []
        for stream, events in self._watched:
            if isinstance(stream, socket.socket):  # else the console, on which nobody types
                events &= POLLOUT | POLLIN * stream.is_readable()
                if events:
                    ready.append((stream, events))
        return ready

    def ipoll(self, timeout_ms: int) -> "list[tuple[Any, int]]":
        if timeout_ms and not self._ready():
            while time.now_us >= _pause_at_us:
                _obey(*link.ask("paused"))
            due_us = time.now_us + 1000 * timeout_ms if timeout_ms > 0 else _pause_at_us
            time.advance(min(due_us, _pause_at_us))
        return self._ready()

    modify, poll = register, ipoll
