"""Reads a running program's memory, through a boot.py that adds one task to its event loop.

The task takes its orders from UART2's registers, since a driver would cost the system memory.
"""

import ast
import re
from dataclasses import dataclass

REPORT = b"?"
MOST_CODE_BYTES = 127  # anything else is code to run, and must fit the FIFO
DONE = "probe: done"

_FIFO_AT, _STATUS_AT = 0x3FF6E000, 0x3FF6E01C
# The watchdog over interrupts, not the firmware's: a host that stalls for 0.3 s would trip it.
_GUARD_AT, _GUARD_LOCK_AT, _GUARD_KEY = 0x3FF60048, 0x3FF60064, 0x50D83AA1
BOOT_PY = f"""
import asyncio, esp32, gc, machine, micropython
while machine.mem32[{_GUARD_AT}]:
    machine.mem32[{_GUARD_LOCK_AT}] = {_GUARD_KEY}
    machine.mem32[{_GUARD_AT}] = 0
async def probe():
    while True:
        await asyncio.sleep_ms(250)
        order = b""
        while machine.mem32[{_STATUS_AT}] & 255:
            order += chr(machine.mem32[{_FIFO_AT}]).encode()
        if order == {REPORT!r}:
            gc.collect()
            micropython.mem_info()
            print(esp32.idf_heap_info(esp32.HEAP_DATA))
        elif order:
            exec(order, globals())
            print("{DONE}")
asyncio.create_task(probe())
""".encode()

_REPORT = re.compile(rb"GC: total: (\d+), used: (\d+),.*?\n(\[\(.*?\)\])\r", re.S)


@dataclass(frozen=True)
class Memory:
    python_used_bytes: int  # after a collection
    python_total_bytes: int  # of all the areas that Python has taken
    system_free_bytes: int
    system_largest_bytes: int  # in one block
    system_lowest_bytes: int  # since the start: each region's lowest, so it errs on the low side


def parse(printed: bytes) -> Memory | None:
    """None until the whole report is there."""
    report = _REPORT.search(printed)
    if not report:
        return None
    _, free, largest, lowest = zip(*ast.literal_eval(report[3].decode()))
    return Memory(int(report[2]), int(report[1]), sum(free), max(largest), sum(lowest))
