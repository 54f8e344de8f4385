"""What a technician should check, judged from a module's counters and its last failure."""

from weighgate.compat import const
from weighgate.polling.turn import (
    BAD_CHECKSUM,
    CLASH,
    CUT_SHORT,
    FAILURE_WORDS,
    GARBLED,
    IMPLAUSIBLE,
    LINE_BUSY,
    REFUSED,
    SILENT,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from weighgate.polling.module import Module

# Plugging a module in damages a frame or two, and a sound line may lose the odd one.
_LEAST_FAILURES = const(3)
_SAMPLES_A_CHECKSUM_ERROR = const(1000)
_SAMPLES_A_TIMEOUT = const(20)

_TERMINATION = (
    "check termination (120 ohms at each end of the line, and nowhere else) and the shared "
    "ground, keep the cable away from motor cables, or lower the baud rate"
)
_BY_FAILURE = {
    CUT_SHORT: ("cut-short", "replies break off: raise timeout_ms, or " + _TERMINATION),
    GARBLED: (
        "garbled",
        "bytes come, but no reply: check the baud rate and format, A/B, and the line's bias",
    ),
    BAD_CHECKSUM: (
        "checksum-errors",
        "every reply is damaged: check that no two modules share this address; " + _TERMINATION,
    ),
    IMPLAUSIBLE: ("wrong-model", "its replies make no sense for this model: scan the port"),
    CLASH: (
        "address-clash",
        "two modules answer on this address: connect one at a time, and give each its own",
    ),
    LINE_BUSY: (
        "line-busy",
        "the line is never quiet: look for a second master, a module that sends continuously, "
        "or missing bias resistors",
    ),
    REFUSED: ("refused", "it refuses our reads, so it may be another model: scan the port"),
}


def advise(module: "Module") -> "Iterator[tuple[str, str]]":
    """A code and its words for each thing that is wrong."""
    if module.driver.hint:
        yield "module-setting", module.driver.hint
    scale: Any = module.channels[0]
    if scale and scale.samples and scale.configured_unit not in (None, scale.unit()):
        words = "it weighs in %s, and is served so, but scale %d is configured in %s: change one"
        yield "unit-differs", words % (scale.unit(), scale.id, scale.configured_unit)
    if module.port.schedule.paused:
        yield "line-change", "its port is paused while a module's line settings are changed"
        return
    if "pending" in module.config and not module.online:
        yield "line-change", "its line settings are being changed: switch it off and on"
        return
    if module.online:
        if _is_often(module.checksum_errors, module.samples, _SAMPLES_A_CHECKSUM_ERROR):
            yield "checksum-errors", "some replies were damaged: " + _TERMINATION
        if _is_often(module.timeouts, module.samples, _SAMPLES_A_TIMEOUT):
            words = "many requests went unanswered: unless it was off for a while, check its "
            yield "timeouts", words + "power and terminals, or raise timeout_ms"
        return
    for failure, words in enumerate(FAILURE_WORDS):
        if (module.last_error or "").startswith(words):
            yield _why_silent(module) if failure == SILENT else _BY_FAILURE[failure]


def _is_often(failures: int, samples: int, samples_a_failure: int) -> bool:
    return failures >= _LEAST_FAILURES and failures * samples_a_failure >= samples


def _why_silent(module: "Module") -> "tuple[str, str]":
    if module.samples:
        return "stopped", "it has stopped answering: check its power, and the A/B wires to it"
    wiring = "check A/B (try swapping them), ground and power"
    if any(neighbour.online for neighbour in module.port.modules):
        wiring = "others on this port answer, so check its own power and A/B wires"
    config = module.config
    settings = "address %d, %s, %s" % (config["address"], module.settings, config["protocol"])
    words = "no reply at all: %s; then its address and baud rate (we ask at %s), or scan the port"
    return "no-reply", words % (wiring, settings)
