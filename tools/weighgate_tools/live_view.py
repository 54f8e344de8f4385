"""Live weights in a terminal: redrawn in place, or as a table now and then when piped."""

import shutil
import sys
import time
import unicodedata
from collections.abc import Callable, Sequence
from typing import Any

from weighgate_tools.errors import UserError

_REDRAW_S = 0.3
_REPRINT_S = 2.0


def printable(text: str) -> str:
    """A name must not be able to steer the terminal."""
    return "".join(char if char.isprintable() else "?" for char in text)


def _columns(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in text)


def table(scales: Sequence[dict[str, Any]]) -> list[str]:
    """One line for each entry of /api/scales."""
    names = [printable(scale["name"]) for scale in scales]
    width = max(map(_columns, names), default=0)
    lines = []
    for scale, name in zip(scales, names):
        if scale["quality"] == "ok":
            marks = ["stable" if scale["stable"] else "moving"]
            marks += ["zero"] * scale["at_zero"] + ["net"] * scale["tared"]
            net = f"{scale['net']:.{scale['decimals']}f}"
            reading = f"{net:>12} {scale['unit'] or '':<3} {' '.join(marks)}"
            if scale.get("flow") is not None:
                reading += f"  {scale['flow']:+.{scale['flow_decimals']}f} {scale['flow_unit']}"
        else:
            reading = f"{scale['quality']:>12}     {printable(scale['reason'])}"
        lines.append(f"{scale['id']:>4}  {name}{' ' * (width - _columns(name))} {reading}")
    return lines or ["No scales are configured."]


class LiveView:
    def __init__(self, heading: Sequence[str], fetch: Callable[[], list[dict[str, Any]]]) -> None:
        self._heading = list(heading)
        self._fetch = fetch
        self._in_place = sys.stdout.isatty()
        self._drawn_lines = 0
        self._next_s = 0.0
        self._waiting = True  # for the first answer

    def refresh(self) -> None:
        """Call it often; it draws when that is due."""
        if time.monotonic() < self._next_s:
            return
        try:
            lines = table(self._fetch())
        except UserError as error:
            if self._waiting:
                return
            lines = [f"No weights: {error}"]
        if self._waiting:
            self._waiting = False
            print("\n".join(self._heading), end="\n\n")
        self._draw(lines)
        self._next_s = time.monotonic() + (_REDRAW_S if self._in_place else _REPRINT_S)

    def _draw(self, lines: list[str]) -> None:
        if not self._in_place:
            print("\n".join(lines), end="\n\n", flush=True)
            return
        size = shutil.get_terminal_size()
        room = max(size.lines - len(self._heading) - 2, 3)
        if len(lines) > room:
            lines = [*lines[: room - 1], f"      and {len(lines) - room + 1} more"]
        back = f"\x1b[{self._drawn_lines}F" if self._drawn_lines else ""
        text = "".join(f"{line[: size.columns - 1]}\x1b[K\n" for line in lines)
        print(f"{back}{text}\x1b[J", end="", flush=True)
        self._drawn_lines = len(lines)
