"""Seeded fuzzing. On MicroPython too, where the byte loops are machine code that checks no bounds.

WEIGHGATE_FUZZ_SEED picks other cases.
"""

import importlib
import itertools
import os
from pathlib import Path

import pytest

from support.firmware import run_micropython
from weighgate_tools.soak.dice import Dice

HERE = Path(__file__).parent
SEED = int(os.environ.get("WEIGHGATE_FUZZ_SEED", 1))
EXCEPTIONS = {"exception 1", "exception 2", "exception 3"}
# target: (cases, the outcomes that must all occur, so that the cases are known to go deep)
TARGETS = {
    "wire_targets.framers": (2000, {"unfinished", "reply", "refusal", "damaged"}),
    "wire_targets.drivers": (1500, {"ok", "overload", "starting", "fault", "offline"}),
    "wire_targets.tcp_slave": (2000, {"answered", "unfinished", "broken", *EXCEPTIONS}),
    "wire_targets.rtu_slave": (500, {"answered", "silent", *EXCEPTIONS}),
    "wire_targets.console": (500, {"intact", "dropped"}),
    "instrument_targets.readers": (3000, {"weight", "no weight", "damaged", "unfinished"}),
    "instrument_targets.maps": (400, {"refused", "weight", "no weight"}),
    "instrument_targets.requests": (500, {"weight", "refused", "silent"}),
    "network_targets.sntp_reply": (1000, {"ignored", "refused", "time"}),
    "file_targets.configuration": (150, {"refused", "loaded"}),
    "file_targets.weighings_log": (60, {"whole", "records lost"}),
    "file_targets.decimal_numbers": (1000, {"refused", "parsed"}),
}
LONG_RUN = 10
# MicroPython drops the loader after each use, so every case there compiles it anew.
MICROPYTHON_CASES = {"file_targets.configuration": 150, "instrument_targets.maps": 30}


@pytest.mark.parametrize("target", TARGETS)
def test_on_cpython(target, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(HERE)
    module, function = target.split(".")
    cases, wanted = TARGETS[target]
    outcomes = getattr(importlib.import_module(module), function)(Dice(SEED), str(tmp_path))
    assert set(itertools.islice(outcomes, cases)) >= wanted


@pytest.mark.slow
@pytest.mark.parametrize("target", TARGETS)
def test_longer_on_micropython(target, tmp_path):
    cases, wanted = TARGETS[target]
    cases = MICROPYTHON_CASES.get(target, cases * LONG_RUN)
    script = f"""
import {target.split(".")[0]}
from weighgate_tools.soak.dice import Dice
outcomes = {target}(Dice({SEED + 1}), {str(tmp_path / "data")!r})
print("\\n".join({{next(outcomes) for _ in range({cases})}}))
"""
    assert set(run_micropython(tmp_path, script, HERE).splitlines()) >= wanted
