"""Set-up code really leaves the heap, which shows only on MicroPython."""

from support.firmware import run_micropython

SCRIPT = """
import gc, sys
from weighgate.ondemand import OnDemand, load
import weighgate.assembly

NAME = "weighgate.scales.commands"
on_demand = OnDemand()

def used():
    gc.collect()
    return gc.mem_alloc()

def loaded_after(seconds):
    for _ in range(seconds):
        on_demand.second_passed()
    return NAME in sys.modules

with on_demand:
    load(NAME)
    on_demand.drop()
    assert loaded_after(100), "unloaded while in use"
before = used()
assert loaded_after(19) and not loaded_after(1)
assert "weighgate.site" in sys.modules and used() < before - 4000

with on_demand:
    load(NAME)
on_demand.make_room(1000)
assert loaded_after(0)
on_demand.make_room(10**9)
assert not loaded_after(0)

with on_demand:
    load(NAME)
    pin = on_demand.pin()
with on_demand:
    load("weighgate.polling.trace")
assert loaded_after(100) and "weighgate.polling.trace" not in sys.modules
on_demand.unpin(pin)
assert loaded_after(19) and not loaded_after(1)

try:
    with on_demand:
        load(NAME)
        raise MemoryError
except MemoryError:
    assert not loaded_after(0), "a job that tries again every second would never find room"

with on_demand:
    load(NAME)
    on_demand.starved = True
print(loaded_after(0))
"""


def test_code_is_unloaded_when_idle_or_when_memory_is_short(tmp_path):
    assert run_micropython(tmp_path, SCRIPT) == "False\n"
