"""The largest site that a configuration may hold, with its features on, on a board with PSRAM."""

from weighgate.config import limits
from weighgate_tools import sim
from weighgate_tools.fit import sites as typical
from weighgate_tools.rig.esp32 import sites
from weighgate_tools.rig.esp32.board import Esp32
from weighgate_tools.rig.esp32.qemu import INSTRUCTION_NS, PEER_ADDRESS
from weighgate_tools.rig.firmware import Config, firmware_files, simulators

BOARD = "esp32-wrover"
MOST_HEAP_KB = 768
PATIENCE_S = 400  # for a start, or a restore

_GROUP = [typical.RACK, *sim.VARIANTS]
_PLATFORMS, _MEMBERS = 8, 3
_SETPOINTS, _RELAYS = 32, 4
_CAPACITY_KG = 30_000
_POLL_MS = 1000  # about a round of these modules on a real wire; the emulator's takes no time


def site(broker_port: int) -> Config:
    """Four times the seven variants and a second SJ-101T: 104 channels, 8 platforms and 16 sums.

    Each scale has a log and a rate of flow, and the first 32 have a set-point.
    """
    config = sites.with_servers(typical.site(_GROUP * (limits.MODULES // len(_GROUP))))
    scales = config["scales"]
    for module in config["modules"]:
        module["poll_ms"] = _POLL_MS
    racks = [each["name"] for each in config["modules"] if each["model"] == typical.RACK[0]]
    cells = [each["id"] for each in scales if each["module"] in racks]
    for count in range(limits.SCALES - len(scales)):
        members = [cells.pop() for _ in range(_MEMBERS)]
        scales.append({"id": len(scales) + 1, "name": f"Sum {count + 1}", "sum": members})
        if count < _PLATFORMS:
            scales[-1] |= {"unit": "kg", "capacity": _CAPACITY_KG, "interval": 1}
    for scale in scales:
        scale |= {"record": {}, "flow": {"over_s": 30}}
    setpoints = [
        {"id": n, "scale": n, "on_at": 500, "off_at": 400} for n in range(1, _SETPOINTS + 1)
    ]
    for number in range(1, _RELAYS + 1):
        setpoints[number - 1]["relay"] = number
    mqtt = {"host": PEER_ADDRESS, "port": broker_port}
    return config | {"setpoints": setpoints, "mqtt": mqtt, "metrics": {}}


def start(config: Config, instruction_ns: int = INSTRUCTION_NS) -> Esp32:
    modules = list(simulators(config).values())
    files = firmware_files(config, BOARD)
    return Esp32(
        files,
        modules,
        peer_ports=[config["mqtt"]["port"]],
        has_psram=True,
        instruction_ns=instruction_ns,
    )


def wait_until_valid(board: Esp32) -> None:
    board.wait_for_http(PATIENCE_S)
    sites.wait_until_valid(board)


def load_every_scale(board: Esp32, config: Config) -> list[int]:
    """Returns what each scale must then read, the sums too."""
    loads = sites.load_every_scale(board)
    sums = [each["sum"] for each in config["scales"] if "sum" in each]
    return loads + [sum(loads[member - 1] for member in members) for members in sums]


def modules_loaded(board: Esp32) -> set[str]:
    """The names of all the code that is in the heap."""
    start = len(board.console.output)
    board.execute("import sys;print('modules:',*sys.modules)")
    return set(board.console.output[start:].decode().split("modules:")[1].splitlines()[0].split())
