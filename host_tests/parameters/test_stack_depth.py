"""An RP2040's stack holds 29 calls, of which the start-up takes 5 and interrupts need some."""

import sys
from contextlib import contextmanager

import pytest

from support.bench_module import done

MOST_CALLS = 16


def board_calls(frame):
    """The chain of board code up to `frame`; none for the wire, which waits for room itself."""
    calls = []
    while frame and not frame.f_code.co_filename.endswith("asyncio/events.py"):
        path = frame.f_code.co_filename
        if path.endswith("polling/pump.py") or "importlib" in path:
            return []
        if any(part in path for part in ("/weighgate/", "/weighgate_fw/")):
            calls.append(frame.f_code.co_name)
        frame = frame.f_back
    return calls


@contextmanager
def within_the_stack():
    deepest = []

    def note(frame, event, _):
        if event == "call" and len(calls := board_calls(frame)) > len(deepest):
            deepest[:] = calls

    sys.setprofile(note)
    try:
        yield
    finally:
        sys.setprofile(None)
    assert 8 < len(deepest) <= MOST_CALLS, deepest[::-1]


@pytest.mark.slow
@pytest.mark.parametrize(
    "model, protocol",
    [("sj101t", None), ("mavin", None), ("gm7701", "modbus-ascii"), ("tr010", None)],
)
def test_no_procedure_goes_too_deep(bench, model, protocol):
    it = bench(model, protocol, address=0x12, poll_ms=1000)
    with within_the_stack():
        it.values()
        saved = it.world.request("GET", "/api/modules/it/backup").body
        done(it.calibration(confirm=True, settings={"decimals": 1, "capacity": 900}))
        done(it.calibration("zero"))
        it.load(1000)
        done(it.calibration("span", weight=50))
        done(it.calibration("finish"))
        done(it.do("calibrate_span", weight=40))
        asked = saved[:-1] + b',"with_calibration":true,"confirm":true}'
        done(it.world.post("/api/modules/it/restore", asked))
        if model == "mavin":
            done(it.do("factory_reset"))
        assert it.post("line", address=0x13).status < 300
