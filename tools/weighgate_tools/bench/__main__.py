"""`make bench`. Ends with status 1 if a figure is worse than its record, or misses a target
that is within reach."""

import argparse
import sys
import traceback
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat

from weighgate_tools.bench import (
    esp32,
    fillers,
    fit,
    instruments,
    masters,
    memory,
    outputs,
    pauses,
    plain_esp32,
    platforms,
    records,
    sites,
    timing,
    updates,
)
from weighgate_tools.bench.figure import Figure, line
from weighgate_tools.bench.profile import print_profile
from weighgate_tools.bench.running import Running
from weighgate_tools.bench.set_up_heap import set_up_heap
from weighgate_tools.errors import UserError
from weighgate_tools.rig.firmware import firmware_files
from weighgate_tools.rig.images import Missing

_MEASURES = {
    measure.__name__.replace("_", "-"): measure
    for measure in (
        timing.wire_38400,
        timing.wire_115200,
        timing.wire_pico_w,
        instruments.described_wire,
        instruments.indicator_frames,
        instruments.heap_unused,
        timing.reply_mixed,
        masters.reply_in_step,
        masters.reply_plant,
        masters.http_scales,
        timing.driver_enable,
        timing.half_dead,
        timing.poll_cost,
        timing.power_up,
        memory.allocation,
        memory.heap_small,
        memory.heap_large,
        memory.heap_plant,
        set_up_heap,
        memory.log_pause,
        pauses.load_pause,
        platforms.platform_4,
        platforms.platform_16,
        platforms.platform_pico_w,
        outputs.relay_delay,
        outputs.relay_pauses,
        outputs.heap_outputs,
        fillers.filler,
        fillers.filler_baseline,
        updates.network_update,
        fit.fit_pico_w,
        esp32.esp32_psram,
        esp32.esp32_endurance,
        esp32.esp32_heap,
        esp32.esp32_set_up,
        plain_esp32.esp32_families,
        plain_esp32.esp32_platform,
        fit.esp32_fit,
    )
}


def _measure(name: str, record: bool) -> tuple[str, bool]:
    """The lines to print, and whether the case passes."""
    figures: list[Figure] = []
    try:
        for figure in _MEASURES[name]():
            figures.append(figure)
    except Exception as error:  # the other figures took minutes, and still stand
        if isinstance(error, Missing) and name.startswith("esp32"):
            return f"{name} is skipped. {error}", True
        failure = f"{name} could not be measured:\n{traceback.format_exc()}"
        return "\n".join([*map(str, figures), failure]), False
    if record:
        records.write(name, figures)
    lines, passes = records.compare(name, figures)
    return "\n".join(lines), passes


def main() -> int:
    parser = argparse.ArgumentParser(prog="make bench ARGS=...", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"only these of: {', '.join(_MEASURES)}")
    parser.add_argument("--profile", action="store_true", help="show where polling's time goes")
    parser.add_argument("--record", action="store_true", help="compare later runs with this one")
    arguments = parser.parse_args()
    for name in arguments.names:
        if name not in _MEASURES:
            parser.error(f"there is no {name!r}; choose from {', '.join(_MEASURES)}")
    if arguments.profile:
        config = sites.flat_out(115200)
        running = Running(config, firmware_files(config, shrunk=False)).settle()
        print_profile(running.board, lambda: running.read_steadily(124, 50, 30))
        return 0

    print("On an emulated RP2040 at 125 MHz with MicroPython 1.25, by the emulator's clock.")
    print("Lines that name the ESP32 are from QEMU.")
    print(line("", "weighgate", "umodbus", "target"), flush=True)
    failed = []
    names = arguments.names or list(_MEASURES)
    firmware_files({})  # built once, here, so that every figure is of the same code
    with ProcessPoolExecutor() as pool:
        results = pool.map(_measure, names, repeat(arguments.record))
        for name, (lines, passes) in zip(names, results):
            print(lines, flush=True)
            failed += [] if passes else [name]
    print(f"Failed: {', '.join(failed)}" if failed else "Passed.")
    return int(bool(failed))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except UserError as error:
        sys.exit(str(error))
