"""Readings as JSON, for HTTP and MQTT alike.

MicroPython searches its whole heap for any object over 16 bytes, which takes a chip 0.3 ms. So the
pieces of a reading are printed straight into a buffer, and not formatted into strings first.
"""

import io
import json

from weighgate import units
from weighgate.compat import MICROPYTHON, const
from weighgate.drivers.state import (
    AT_ZERO,
    DECIMALS_SHIFT,
    QUALITY,
    STABLE,
    TARED,
    UNIT_SHIFT,
    VALID,
)
from weighgate.scales.decimal_text import to_text
from weighgate.scales.scale import QUALITY_NAMES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import Any

    from weighgate.scales.scale import Scale
    from weighgate.scales.table import ScaleSite

# One more reading then still fits in the 800 bytes of a Pico W's TCP segment.
_PIECE_BYTES = const(540)
_BUFFER_BYTES = const(800)


def scale_json(site: "ScaleSite", scale: "Scale", brief: "list[int] | None" = None) -> str:
    """With `brief` the details are left out, and it gets the gross, tare and state in the text."""
    return next(readings_json(site, (scale,), brief))


def readings_json(
    site: "ScaleSite", scales: "Iterable[Scale]", brief: "list[int] | None" = None
) -> "Iterator[str]":
    """The readings with commas between them, a few at a time."""
    out: Any = None
    pump, opening, channel = site.pump, '{"id":', 0
    for scale in scales:
        with pump:
            site.freshness.expire()
            gross, tare, state, at_fault = scale.gross, scale.tare, scale.state, scale.at_fault
            reason = None if state & VALID else scale.why_not()
            snapshots = [each.snapshot() for each in scale.extras] if scale.extras else ()
            age_ms = scale.age_ms(site.clock.ticks_ms())
        decimals, unit = state >> DECIMALS_SHIFT & 15, state >> UNIT_SHIFT
        gross_text = (to_text(gross, decimals) if decimals else gross) if state & VALID else "null"
        quote = "" if unit == units.NO_UNIT else '"'
        if out is None:
            out = io.StringIO(_BUFFER_BYTES if MICROPYTHON else "")  # type: ignore[arg-type]
            pump.has_garbage = True
        print(opening, scale.id, ',"name":', sep="", end="", file=out)
        opening = ',{"id":'
        json.dump(scale.name, out)
        print(
            ',"quality":"', QUALITY_NAMES[state & QUALITY],
            '","gross":', gross_text,
            ',"tare":', to_text(tare, decimals) if decimals else tare,
            ',"net":', to_text(gross - tare, decimals) if state & VALID and tare else gross_text,
            ',"decimals":', decimals,
            ',"stable":', "true" if state & STABLE else "false",
            ',"unit":', quote, units.NAMES[unit] if quote else "null",
            sep="", end=quote, file=out,
        )  # fmt: skip
        if brief is not None:
            brief += (gross, tare, state)
        else:
            module = scale.module
            if module:  # the next channel is the likeliest, and a search takes 0.1 ms
                is_next = channel < len(module.channels) and module.channels[channel] is scale
                channel = channel + 1 if is_next else scale.channel()
            print(
                ',"at_zero":', "true" if state & AT_ZERO else "false",
                ',"tared":', "true" if state & TARED else "false",
                ',"age_ms":', "null" if age_ms is None else age_ms,
                ',"reason":', json.dumps(reason) if reason else "null",
                ',"notice":', json.dumps(scale.notice) if scale.notice else "null",
                ',"channel":' if module else ',"at_fault":',
                channel if module else at_fault.id if at_fault else "null",
                sep="", end=',"module":' if module else ',"sum":', file=out,
            )  # fmt: skip
            json.dump(module.name if module else [member.id for member in scale.members], out)
        for index in range(len(snapshots)):
            out.write(scale.extras[index].json_fields(snapshots[index], state))
        out.write("}")
        if out.tell() >= _PIECE_BYTES:
            yield out.getvalue()
            out = None
    if out is not None:
        yield out.getvalue()
