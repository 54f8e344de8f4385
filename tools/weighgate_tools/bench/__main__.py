"""`make bench`. Ends with status 1 if a figure misses its target."""

import argparse
import sys
import traceback
from concurrent.futures import ProcessPoolExecutor

from weighgate_tools.bench import esp32, fit, masters, memory, outputs, platforms, sites, timing
from weighgate_tools.bench.figure import line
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
        platforms.platform_4,
        platforms.platform_16,
        platforms.platform_pico_w,
        outputs.relay_delay,
        outputs.relay_pauses,
        outputs.heap_outputs,
        fit.fit_pico_w,
        esp32.esp32_endurance,
        esp32.esp32_heap,
        esp32.esp32_set_up,
        platforms.esp32_platform,
        fit.esp32_fit,
    )
}


def _measure(name: str) -> tuple[str, bool]:
    """The lines to print, and whether every figure holds."""
    lines, holds = [], True
    try:
        for figure in _MEASURES[name]():
            lines.append(str(figure))
            holds &= figure.holds
    except Exception as error:  # the other figures took minutes, and still stand
        if isinstance(error, Missing) and name.startswith("esp32"):
            return f"{name} is skipped. {error}", True
        lines.append(f"{name} could not be measured:\n{traceback.format_exc()}")
        holds = False
    return "\n".join(lines), holds


def main() -> int:
    parser = argparse.ArgumentParser(prog="make bench ARGS=...", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"only these of: {', '.join(_MEASURES)}")
    parser.add_argument("--profile", action="store_true", help="show where polling's time goes")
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
    missed = False
    firmware_files({})  # built once, here, so that every figure is of the same code
    with ProcessPoolExecutor() as pool:
        for lines, holds in pool.map(_measure, arguments.names or _MEASURES):
            print(lines, flush=True)
            missed |= not holds
    return int(missed)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except UserError as error:
        sys.exit(str(error))
