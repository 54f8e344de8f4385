"""How much heap a technician's work takes at its peak, on a Pico W with 128 scales.

These have records and no target: `plain_esp32` checks that the work fits the smallest board.
"""

import re
from collections.abc import Iterator

from weighgate_tools.bench import sites
from weighgate_tools.bench.figure import Figure
from weighgate_tools.bench.running import Running
from weighgate_tools.rig.firmware import Config, firmware_files
from weighgate_tools.rig.hosts import http_request

_KB = 1024
_LOOK_EVERY_MS = 200
_UNLOADED_MS = 21_000
_MODULE = "module-1"  # an SJ-101T, whose first channel is scale 1
_CALIBRATION = "scales/1/calibration"

# The radio's interrupt handler runs soft callbacks too, and no collection is safe from there.
_WATCH = f"""
import gc, machine
def look(timer):
    if not machine.mem32[0xE000ED04] & 0x1FF:
        gc.collect()
        print("free", gc.mem_free())
looks = machine.Timer(period={_LOOK_EVERY_MS}, callback=look)
""".encode()

Request = tuple[str, str, object]
_JOBS: dict[str, list[Request]] = {
    "tare": [("POST", "scales/1/tare", None), ("POST", "scales/1/preset-tare", {"tare": "2000"})],
    "zero": [("POST", "scales/1/zero", None)],
    "parameters": [
        ("GET", f"modules/{_MODULE}/parameters", None),
        ("POST", f"modules/{_MODULE}/parameters", {"values": {"decimals": 1}}),
    ],
    "backup": [("GET", f"modules/{_MODULE}/backup", None)],
    "calibration": [
        ("POST", _CALIBRATION, {"confirm": True, "settings": {"decimals": 2}}),
        ("POST", _CALIBRATION + "/zero", None),
        ("POST", _CALIBRATION + "/span", {"weight": 30}),
        ("POST", _CALIBRATION + "/finish", None),
    ],
}


def start(config: Config) -> Running:
    files = firmware_files(config)
    return Running(config, {**files, "main.py": _WATCH + files["main.py"]}).settle()


def least_free_bytes(running: Running, requests: list[Request]) -> int:
    output = running.board.console.output
    since = len(output)
    running.board.run_for(3 * _LOOK_EVERY_MS)
    for method, path, body in requests:
        if path.endswith("/span"):
            running.modules[_MODULE].set_load(5000)
        status, answer = http_request(running.board, method, "/api/" + path, body, sites.TOKEN)
        assert status == 200, (path, answer, running.board.console.text[-1000:])
    return min(map(int, re.findall(rb"free (\d+)\r", output[since:])))


def set_up_heap() -> Iterator[Figure]:
    """Each job is measured from the heap before it, so it is charged with the names it adds."""
    running = start(sites.with_servers(sites.largest()))
    for name, requests in _JOBS.items():
        taken = least_free_bytes(running, []) - least_free_bytes(running, requests)
        label = f"Pico W, 128 scales: peak heap of an SJ-101T's {name}"
        yield Figure(label, taken / _KB, "KB", more_is_better=False)
        running.board.run_for(_UNLOADED_MS)
