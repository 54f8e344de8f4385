"""Writes docs/parameters.md from the families' tables (`make docs`)."""

from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

from weighgate.commissioning.parameters import rows
from weighgate.families.table import MODELS, facts
from weighgate.scales.decimal_text import to_text
from weighgate_tools.parameter_notes import notes

DOC = Path(__file__).parents[2] / "docs" / "parameters.md"

_INTRODUCTION = """\
# Parameters and actions

Generated from the families' tables by `make docs`; do not edit.
[Module settings](module-settings.md) says how to use them.

Weights are in the scale's unit and the module's decimals. Addresses are zero-based and, for the
SJ-101T, those of channel 1. A row with no address or no code does not exist in that protocol.
*Confirm* marks what needs an explicit confirmation. A backup holds the rows marked *saved*.
"""
_SPACES = {1: "coil", 2: "discrete input", 3: "holding", 4: "input"}


def _values(values: Any) -> str:
    unit = f" {values.unit}" if values.unit else ""
    if values.choices:
        words = (c if isinstance(c, str) else to_text(c, values.decimals) for c in values.choices)
        return ", ".join(words) + unit
    if values.kind in ("flag", "hex", "text"):
        return "true, false" if values.kind == "flag" else "text"
    if values.highest == 0x7FFFFFFF and values.lowest < 0 or values.kind == "weight":
        return f"{values.kind}{unit and ' in' + unit}"
    lowest, highest = (to_text(raw, values.decimals) for raw in (values.lowest, values.highest))
    return f"{lowest} to {highest}{unit}"


def _address(row: Any) -> str:
    if row.register is None:
        return ""
    words = f"{_SPACES[row.register >> 16]} {row.register & 0xFFFF}"
    count, lowest = divmod(getattr(row, "form", 0), 0x100)
    if count > 1:
        return f"{words}, bits {lowest}-{lowest + count - 1}"
    return f"{words}, bit {lowest}" if count else words


def _code(row: Any) -> str:
    if row.code is None:
        return ""
    if not row.code.isalnum() or row.register == rows.HOLDING + 0x1000:
        return f"0x{row.code.hex().upper()}"
    return f"`{row.code.decode()[-3:]}`"


def _access(traits: int) -> str:
    words = ["read, write" if traits & rows.WRITABLE else "read"]
    words += ["confirm"] * bool(traits & rows.CONFIRMED) + ["saved"] * bool(traits & rows.SAVED)
    return ", ".join(words)


def _arguments(action: Any) -> str:
    words = []
    for each in action.arguments:
        if each.name:
            default = ""
            if each.default is not None:
                choices = ("false", "true") if each.values is rows.FLAG else each.values.choices
                default = f"; default {choices[each.default] if choices else each.default}"
            words.append(f"`{each.name}` ({_values(each.values)}{default})")
    return ", ".join(words)


def _table(heads: list[str], lines: list[list[str]]) -> Iterator[str]:
    used = [index for index in range(len(heads)) if any(line[index] for line in lines)]
    for line in (heads, ["---"] * len(heads), *lines):
        yield "| " + " | ".join(line[index] for index in used) + " |"
    yield ""


def _section(model: str) -> Iterator[str]:
    table, note = import_module(f"weighgate.families.{model}.parameters"), notes(model)
    yield f"## {facts(model).TITLE}\n"
    yield from _table(
        ["parameter", "values", "access", "Modbus", "code", "meaning"],
        [
            [f"`{row.name}`", _values(row.values), _access(row.traits)]
            + [_address(row), _code(row), note[row.name]]
            for _, group in table.PARAMETERS
            for row in group
        ],
    )
    yield from _table(
        ["action", "arguments", "confirm", "Modbus", "code", "effect"],
        [
            [f"`{row.name}`", _arguments(row), "yes" if row.traits & rows.CONFIRMED else ""]
            + [_address(row), _code(row), note[row.name]]
            for row in table.ACTIONS
        ],
    )


def render() -> str:
    return "\n".join([_INTRODUCTION, *(line for model in MODELS for line in _section(model))])


if __name__ == "__main__":
    DOC.write_text(render(), "utf-8")
