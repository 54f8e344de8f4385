"""Writes the table of what each board holds into docs/memory.md (`make docs`)."""

import re
from pathlib import Path

from weighgate_tools.fit import sites

DOC = Path(__file__).parents[3] / "docs" / "memory.md"

_ROWS = (
    ("SJ-101Ts", sites.racks),
    ("a GM7701 for each scale (32 modules is the limit)", sites.singles),
    ("all seven variants, the rest on SJ-101Ts", sites.mixed),
    ("SJ-101Ts with the weighing log", sites.logged),
    ("SJ-101Ts with MQTT", sites.published),
    ("SJ-101Ts with log, MQTT and a time server", sites.plant),
)
_HEAD = "| scales on | ESP32 without PSRAM | Pico W |\n|---|---|---|\n"


def table() -> str:
    lines = []
    for title, make in _ROWS:
        cells = [title]
        for kind in ("esp32", "pico-w"):
            fits = sites.most_scales(make, kind, lambda verdict: verdict.fits)
            runs = sites.most_scales(make, kind, lambda verdict: verdict.runs)
            cells.append(f"{fits or 'none'}" + (f" ({runs})" if runs > fits else ""))
        lines.append(f"| {' | '.join(cells)} |\n")
    return _HEAD + "".join(lines)


if __name__ == "__main__":
    DOC.write_text(
        re.sub(r"\| scales on \|.*\n(\|.*\n)*", table(), DOC.read_text("utf-8")), "utf-8"
    )
