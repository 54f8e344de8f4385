"""The figures as they were last recorded, one file a case, and how a run compares with them."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from weighgate_tools.bench.figure import Figure

FOLDER = Path(__file__).with_name("recorded")
_ESP32_NOISE_KB = 4  # its memory differs from run to run, with the packets that are in flight


def _keyed(figures: Iterable[Figure]) -> Iterator[tuple[str, Figure]]:
    """A case may use one name several times."""
    seen: Counter[str] = Counter()
    for figure in figures:
        name = figure.name.strip()
        seen[name] += 1
        yield name if seen[name] == 1 else f"{name} ({seen[name]})", figure


def write(case: str, figures: Iterable[Figure], folder: Path = FOLDER) -> None:
    values = {key: round(figure.value, 2) for key, figure in _keyed(figures) if figure.is_compared}
    folder.mkdir(exist_ok=True)
    (folder / f"{case}.json").write_text(json.dumps(values, indent=2) + "\n", "utf-8")


def compare(case: str, figures: Iterable[Figure], folder: Path = FOLDER) -> tuple[list[str], bool]:
    """The lines to print, and whether the case passes."""
    path = folder / f"{case}.json"
    recorded = json.loads(path.read_text("utf-8")) if path.exists() else {}
    lines, passes, unrecorded = [], True, 0
    for key, figure in _keyed(figures):
        unrecorded += figure.is_compared and key not in recorded
        if case.startswith("esp32") and figure.unit == "KB" and figure.noise is None:
            figure = replace(figure, noise=_ESP32_NOISE_KB)
        verdict, is_good = figure.judge(recorded.pop(key, None))
        lines.append(figure.row(verdict))
        passes &= is_good
    # Or a new name would free a figure from its record.
    lines += [f"{case}: {key!r} is recorded, but was NOT MEASURED" for key in recorded]
    if unrecorded:
        lines.append(f"{case}: {unrecorded} of these have no record to be compared with")
    return lines, passes and not recorded
