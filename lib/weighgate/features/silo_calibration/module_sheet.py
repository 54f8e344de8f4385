"""A module's span and zero from its cells' data sheet, where it takes them in millivolts."""

from weighgate.compat import const
from weighgate.drivers.state import OVERLOAD, STABLE, VALID
from weighgate.errors import Refusal
from weighgate.features.silo_calibration.figures import ONE, Sheet, accuracy, bad, refuse_far_change
from weighgate.scales.decimal_text import to_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_SETTLE_MS = const(4000)
_LEAST_STEPS = const(50)


async def calibrate(calibration: "Any", body: dict) -> None:
    claim, link = calibration.claim, calibration.claim.link
    if "set_span_signal" not in [each.name for each in link.actions()]:
        words = "its module takes no span in millivolts: make it a platform of one cell"
        raise Refusal("no-signal", words, 422)
    sheet = Sheet(body, await link.weight_unit(), [link.module.config["model"]], None)
    decimals, capacity = await link.raw("decimals"), await link.raw("capacity")
    keeps_zero = sheet.content is None
    if keeps_zero and calibration.step == "zero" and claim.scale().doubt:
        raise Refusal("in-doubt", "it is in doubt, so its zero cannot be kept")
    span = link.action("set_span_signal").arguments[0].values
    # So many of the module's steps of signal go with so many counts.
    steps, counts = sheet.full_mv * 10**span.decimals, sheet.full_weight * 10**decimals
    signal = min(capacity * steps // counts, span.highest)
    weight = (2 * signal * counts + steps) // (2 * steps)
    if not (signal and weight):
        raise bad("cell_capacity", "it does not go with the scale's capacity")
    given = {
        "span_signal": to_text(signal, span.decimals),
        "span_weight": to_text(weight, decimals),
    }
    if sheet.content is not None:
        if sheet.content * 10**decimals > capacity * ONE:
            raise bad("content", "it is more than the scale's capacity")
        given["zero_signal"] = await _zero_signal(claim, sheet.content * steps // sheet.full_weight)
    if not hasattr(calibration, "old_span"):  # corrected figures are compared with the same
        calibration.old_span = await _present_span(claim)
    old, ratio = calibration.old_span, None
    if old:
        ratio = max(counts * old[1] // (sheet.full_mv * old[0]), 1)
        refuse_far_change(ratio, sheet.confirmed)
    elif not sheet.confirmed:
        words = "the change of its span cannot be told: check the figures, or confirm them"
        raise Refusal("far-apart", words)
    await calibration.weightless(given)
    rounding = abs(weight * steps - signal * counts) * ONE // (signal * counts)
    found = accuracy(sheet.tolerance, rounding, ratio, capacity, decimals, keeps_zero)
    calibration.accuracy = claim.changes, found  # it is true until the module is changed again


async def _present_span(claim: "Any") -> "tuple[int, int] | None":
    """Counts, and the billionths of a mV that give them. GM-SP1 keeps none: the load tells."""
    link = claim.link
    rows = {each.name: each for _, each in link.parameters()}
    if "span_signal" in rows:
        row, counts = rows["span_signal"], await link.read(rows["span_weight"])
    else:
        is_at_rest = await claim.await_sample(lambda: claim.sample[1] & STABLE, _SETTLE_MS)
        row, (counts, state) = rows["signal_above_zero"], claim.sample
        if not (is_at_rest and state & VALID) or counts < _LEAST_STEPS * await link.division():
            return None
    signal = await link.read(row) * ONE // 10**row.values.decimals
    return (counts, signal) if counts > 0 and signal > 0 else None


async def _zero_signal(claim: "Any", of_content: int) -> str:
    """`of_content` is in billionths of a step. An overload will do: the old span may be far out."""
    link = claim.link
    if not await claim.await_sample(lambda: claim.sample[1] & (STABLE | OVERLOAD), _SETTLE_MS):
        await link.require_answer()
        raise Refusal("not-stable", "the weight did not come to rest")
    link.forget()
    signal = await link.read(link.parameter("signal")) - (2 * of_content + ONE) // (2 * ONE)
    allowed = link.action("set_zero_signal").arguments[0].values
    text = to_text(signal, allowed.decimals)
    if not allowed.lowest <= signal <= allowed.highest:
        words = "the empty scale would give %s mV, which its module cannot take: check the figures"
        raise bad("content", words % text)
    return text
