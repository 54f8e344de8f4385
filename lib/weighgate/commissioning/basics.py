"""What every procedure uses: its refusals, a link, and a request on the wire."""

from weighgate.commissioning.parts import Part
from weighgate.compat import const
from weighgate.errors import Refusal
from weighgate.polling.command import ModuleCommand, NoReply, NotSent, Refused, ask
from weighgate.shallow import shallow

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Container
    from typing import Any

    from weighgate.commissioning.link import Link
    from weighgate.polling.module import Module
    from weighgate.wire.query import Query

# A command waits for the module's checks and a poll, which on a full port take their turns.
_PATIENCE_MS = const(6000)
_OFFLINE_PATIENCE_MS = const(1500)
_REPLY_MS = const(300)
_SLOW_REPLY_MS = const(700)  # any longer, and one lost reply takes the port's scales offline

_WORDS = {
    "not-stable": "not stable",
    "outside-zero-range": "outside the zero range",
    "wrong-direction": "load applied in the wrong direction",
    "no-load": "no load detected",
}


def bad_value(name: str, problem: str) -> Refusal:
    return Refusal("bad-value", "%s: %s" % (name[:64], problem), 422)


def refused(code: str, words: str = "") -> Refused:
    return Refused(code, words or _WORDS[code])


def unknown(why: str) -> NoReply:
    return NoReply("unknown-outcome", why + ", so the outcome is unknown", 504)


async def follow_up(read: "Awaitable[Any]") -> "Any":
    """A read after a change. If it fails, "nothing was sent" or "refused" would be untrue."""
    try:
        return await read
    except (NotSent, NoReply):
        raise unknown("the module stopped answering")
    except Refused as error:
        raise unknown("the module refused a read: " + error.message)


def open_link(
    module: "Module", channel: object = 1, to_calibrate: bool = False, to_write: "Container" = ()
) -> "Link":
    """With `to_calibrate`, or parameters' names `to_write`, the link can do no more than that."""
    with Part("opening") as opening:
        return opening.create(module, channel, to_calibrate, to_write)


def ask_patiently(
    module: "Module",
    query: "Query",
    repeatable: bool,
    slow: bool = False,
    kind: "type[ModuleCommand]" = ModuleCommand,
) -> "Awaitable[bytes]":
    within_ms = _PATIENCE_MS if module.online else _OFFLINE_PATIENCE_MS
    timeout_ms = _SLOW_REPLY_MS if slow else _REPLY_MS
    return shallow(ask(module, query, repeatable, timeout_ms, within_ms, kind))
