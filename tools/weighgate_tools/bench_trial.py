"""The checks of docs/bench-trial.md, and what a person found at each."""

from collections.abc import Iterable
from typing import Any

from weighgate_tools.errors import UserError

CHECKS = (
    *("SJ-101T status bits", "SJ-101T commit", "SJ-101T channels", "Every module's number"),
    *("No reply", "Driver-enable", "The PLC", "Zero and tare", "Line settings", "Network"),
    *("Relays", "Inputs", "Ethernet", "Clock"),
)
_RESULTS = ("pass", "fail", "skip")


def results(given: Iterable[str]) -> list[dict[str, Any]]:
    """Each is like `11=pass` or `12=fail: input 3 never acts`. They come back in their order."""
    numbers = {str(number): number for number in range(1, len(CHECKS) + 1)}
    found: dict[int, dict[str, Any]] = {}
    for text in given:
        key, _, outcome = text.partition("=")
        word, _, note = outcome.partition(":")
        number, result = numbers.get(key.strip()), word.strip().lower()
        if number is None:
            raise UserError(f"--check {text!r}: begin with a number from 1 to {len(CHECKS)}, and =")
        if result not in _RESULTS:
            raise UserError(
                f'--check {text!r}: give pass, fail or skip, as in "{number}=fail: what you saw"'
            )
        if number in found:
            raise UserError(f"--check gives two results for check {number}")
        found[number] = {
            "check": number,
            "name": CHECKS[number - 1],
            "result": result,
            "note": note.strip() or None,
        }
    return [found[number] for number in sorted(found)]
