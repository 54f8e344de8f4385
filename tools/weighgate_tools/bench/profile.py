"""A sampling profiler that costs the board nothing: it reads the stack from outside."""

import struct
from collections import Counter
from collections.abc import Callable

from weighgate_tools.rig.board import Board

_RAM = 0x20000000
_SAMPLE_NS = 97_000  # in step with nothing
_LONGEST_FUNCTION_BYTES = 1500
_FLASH = range(0x10000000, 0x10200000)

_NAME_FUNCTIONS = """
import struct
for address in {addresses}:
    function = struct.unpack("O", struct.pack("I", address))[0]
    if getattr(type(function), "__name__", "") in ("function", "generator"):  # or it is gone
        print(address, function.__globals__["__name__"] + "." + function.__name__)
"""


def _functions_on_stack(ram: bytes | memoryview, stack_pointer: int) -> list[int]:
    """Innermost first. A frame begins with its function and a pointer into that one's bytecode."""

    def words(address: int, count: int) -> tuple[int, ...]:
        inside = not address & 3 and 0 <= address - _RAM <= len(ram) - 4 * count
        return struct.unpack_from(f"<{count}I", ram, address - _RAM) if inside else (0,) * count

    found = []
    for frame in words(stack_pointer, min(400, (_RAM + len(ram) - stack_pointer) // 4)):
        function, instruction = words(frame, 2) if frame >> 28 == 2 else (0, 0)
        if function >> 28 == 2 and not function & 15:
            kind, _, _, bytecode = words(function, 4)
            if kind in _FLASH and 0 < instruction - bytecode < _LONGEST_FUNCTION_BYTES:
                found.append(function)
    return found


def print_profile(board: Board, work: Callable[[], object]) -> None:
    """Print where the processor's time goes during `work`. This stops the board's program."""
    chip, core = board.chip, board.chip.mcu.core
    own: Counter[int] = Counter()
    within: Counter[int] = Counter()

    def sample() -> None:
        functions = [] if core.waiting else _functions_on_stack(chip.mcu.sram, core.sp)
        own.update(functions[:1])
        within.update(set(functions))
        alarm.schedule(_SAMPLE_NS)

    alarm = chip.clock.create_alarm(sample)
    began_ns, idle_ns = chip.clock.nanos, chip.idle_ns
    sample()
    work()
    alarm.cancel()
    total_ns = chip.clock.nanos - began_ns
    print(f"asleep {(chip.idle_ns - idle_ns) / total_ns:.1%}\n   own  within")

    busiest = [address for address, _ in own.most_common(50)]
    board.console.write(b"\x03")
    board.run_for(500)
    for line in board.execute(_NAME_FUNCTIONS.format(addresses=busiest)).splitlines():
        address, name = line.split()
        own_ns, within_ns = (count[int(address)] * _SAMPLE_NS for count in (own, within))
        print(f"{own_ns / total_ns:6.1%}  {within_ns / total_ns:6.1%}  {name}")
