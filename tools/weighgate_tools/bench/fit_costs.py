"""Measures the costs in fit/costs.json afresh: `python -m weighgate_tools.bench.fit_costs`.

Each is the difference between two sites on the emulated Pico W, less the costs measured before it.
An ESP32's objects have the same sizes, so only its room is measured there. With the names of some
costs as arguments, it measures only those.
"""

import json
import sys
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor

from weighgate.families.table import MODELS
from weighgate_tools import sim
from weighgate_tools.bench import sites as bench_sites
from weighgate_tools.bench.running import FLOATS_AT, WEIGHTS_AT, Running
from weighgate_tools.fit import model
from weighgate_tools.fit.sites import RACK, SINGLE, Document, checked, racks, singles, site
from weighgate_tools.rig.esp32 import clients
from weighgate_tools.rig.esp32 import sites as esp32_sites
from weighgate_tools.rig.firmware import firmware_files
from weighgate_tools.rig.hosts import MqttBroker, http_request
from weighgate_tools.rig.network import HOST_ADDRESS
from weighgate_tools.rig.plc import TcpPlc

_USED = ("/api/status", "/api/modules", "/api/scales")
# Costs are measured one at a time. A site that combines them has taken up to 6.5 KB more.
_PICO_W_MARGIN_BYTES = 5000
_FEW, _MANY = 10, 70
_PROFILES = {"inputs": "pico-max485-relays", "ethernet": "w5500-evb-pico"}
_STOCK = {"delivery_above": 500, "settle_ms": 400}  # so short that its lists are full
_RTU = {"port": bench_sites.PLC_PORT, "baud": bench_sites.PLC_LINE.baud, "format": "8N1"}


def _each(document: Document, **keys: object) -> Document:
    return {**document, "scales": [{**scale, **keys} for scale in document["scales"]]}


def _with_sums(count: int, **keys: object) -> Document:
    sums = [{"id": _FEW + n, "sum": [1, 2, 3], **keys} for n in range(1, count + 1)]
    return {**racks(_FEW), "scales": racks(_FEW)["scales"] + sums}


def _with_setpoints(count: int) -> Document:
    setpoints = [{"id": n, "scale": 1, "on_at": 100, "off_at": 90} for n in range(1, count + 1)]
    return {**racks(_FEW), "setpoints": setpoints}


def _with_fillers(count: int) -> Document:
    fillers = [{"id": n, "scale": n, "target": 25} for n in range(1, count + 1)]
    return {**_only_first(racks(_FEW), record={}), "fillers": fillers}


def _with_alarms(count: int) -> Document:
    """All are active, so that the history fills."""
    alarms = [{"id": n, "scale": 1, "below": 1_000_000} for n in range(1, count + 1)]
    return {**racks(_FEW), "alarms": alarms}


def _with_platforms(count: int) -> Document:
    """A cell belongs to one platform only."""
    document = _with_sums(count, capacity=600)
    for number, platform in enumerate(document["scales"][_FEW:]):
        platform["sum"] = [3 * number + cell for cell in (1, 2, 3)]
    return document


def _with_inputs(count: int) -> Document:
    inputs = [{"input": f"input_{n}", "scale": n, "action": "tare"} for n in range(1, count + 1)]
    return {**racks(_FEW), "inputs": inputs}


def _only_first(document: Document, **keys: object) -> Document:
    first, *others = document["scales"]
    return {**document, "scales": [{**first, **keys}, *others]}


def _family(name: str) -> list[tuple[str, str]]:
    return [variant for variant in sim.VARIANTS if variant[0] == name]


def _with_instruments(model: str, count: int) -> Document:
    """On a port of their own, and with no scales, which have their own cost."""
    own = [{"map": "laumas", "address": n + 1} if model == "modbus" else {} for n in range(count)]
    added = [{"name": f"i{n}", "model": model, "port": "rs485_2", **it} for n, it in enumerate(own)]
    document = racks(_FEW)
    return {**document, "modules": document["modules"] + added}


def _with_strings(count: int) -> Document:
    strings = [{"scale": 1, "protocol": "toledo", "tcp": {"port": 4001 + n}} for n in range(count)]
    return {**racks(_FEW), "strings": strings}


def _pairs() -> dict[str, tuple[Document, Document]]:
    """For each cost, a site with less of it and one with more."""
    few, many = racks(_FEW), racks(_MANY)
    writes = {**few, "modbus": {"tcp": {"allow_writes": True}}}
    mqtt, time = {"mqtt": {"host": HOST_ADDRESS}}, {"time": {"sntp": HOST_ADDRESS}}
    commands = {"mqtt": {"host": HOST_ADDRESS, "commands": True}}

    def per_scale(**keys: object) -> tuple[Document, Document]:
        return _only_first(many, **keys), _each(many, **keys)

    long_names = [
        {**scale, "name": f"{scale['id']:48}".replace(" ", "x")} for scale in many["scales"]
    ]
    return {
        "name-byte": (many, {**many, "scales": long_names}),
        "scale": (site([RACK] * 7, 7), many),
        "module": (singles(1), singles(21)),
        "sj101t-module": (few, many),
        "sj101t": (singles(1), site([SINGLE, RACK])),
        **{name: (few, site([RACK, *_family(name)])) for name in MODELS[1:]},
        "gm7701": (few, site([RACK, SINGLE])),  # its other protocols have a cost of their own
        "gm-sp1": (site([RACK, SINGLE]), site([RACK, ("gm7701", "gm-sp1")])),
        "modbus-module": (_with_instruments("modbus", 1), _with_instruments("modbus", 9)),
        "modbus": (few, _with_instruments("modbus", 1)),
        "indicator": (few, _with_instruments("indicator", 1)),
        "string": (_with_strings(1), _with_strings(2)),
        "strings": (few, _with_strings(1)),
        "sum": (_with_sums(1), _with_sums(31)),
        "sums": (few, _with_sums(1)),
        "platform": (_with_platforms(1), _with_platforms(3)),
        "platforms": (_with_sums(1), _with_sums(1, capacity=600)),
        "jump-guard": per_scale(confirm_jump=100),
        "jump-guards": (many, _only_first(many, confirm_jump=100)),
        "plc-commands": (few, writes),
        "rtu": (writes, {**few, "modbus": {"rtu": {**_RTU, "address": 1}}}),
        "setpoint": (_with_setpoints(1), _with_setpoints(32)),
        "setpoints": (few, _with_setpoints(1)),
        "filler": (_with_fillers(1), _with_fillers(4)),
        "fillers": (_only_first(few, record={}), _with_fillers(1)),
        "alarm": (_with_alarms(20), _with_alarms(32)),
        "alarms": (few, _with_alarms(20)),
        "meter": per_scale(flow={}),
        "meters": (many, _only_first(many, flow={})),
        "silo": (_only_first(few, stock=_STOCK), _each(few, stock=_STOCK)),
        "silos": (few, _only_first(few, stock=_STOCK)),
        "sntp": (few, few | time),
        "recorder": per_scale(record={"above": "5000"}),
        "log": (many, _only_first(many, record={"above": "5000"})),
        "mqtt-scale": (few | mqtt, _each(many, deadband="2") | mqtt),
        "mqtt": (few, few | mqtt),
        "mqtt-buttons": (few | commands, many | commands),
        "mqtt-commands": (few | mqtt, few | commands),
        "input": (_with_inputs(1), _with_inputs(4)),
        "inputs": (few, _with_inputs(1)),
        "empty-guard": per_scale(never_empty=True),
        "empty-guards": (many, _only_first(many, never_empty=True)),
        "ethernet": (few, few | {"ethernet": {}}),  # our code; the emulator has no such chip
    }


def pico_w_free_bytes(document: Document) -> int:
    """With a PLC connected, and after each server has been used."""
    modbus = document.get("modbus", {})
    config = bench_sites.with_servers({**document, "modbus": modbus})
    config["modbus"]["tcp"] |= modbus.get("tcp", {})
    profile = next((_PROFILES[key] for key in _PROFILES if key in config), "pico-max485")
    running = Running(config, firmware_files(config, profile))
    board = running.board
    broker = MqttBroker(board) if "mqtt" in config else None
    running.run_until(lambda: running.field.frames and board.network.joined)
    board.run_for(4000)  # until the code that joins the network has gone
    TcpPlc(board).read(WEIGHTS_AT, 4)
    if "rtu" in modbus:
        running.plc.read(FLOATS_AT, 2)  # which loads the rest of the slave
    status = json.loads(http_request(board, "GET", "/api/status")[1])
    assert not status["config_problems"], status
    if broker:
        running.run_until(lambda: any("/scales/" in topic for topic, _ in broker.messages))
    for path in _USED:
        assert http_request(board, "GET", path)[0] == 200
    board.run_for(1000)
    return running.heap.free_bytes()


def esp32_free_bytes(document: Document) -> int:
    """In the heap's own two areas: the piece that it may borrow is for set-up."""
    with esp32_sites.start(esp32_sites.with_servers(document)) as board:
        esp32_sites.wait_until_valid(board)
        with clients.plc(board) as plc:
            clients.read_weights(plc, 1)
            for path in _USED:
                esp32_sites.ask(board, "GET", path)
            memory = board.memory()
    return memory.python_total_bytes - memory.python_used_bytes


def pico_free_bytes(document: Document) -> int:
    running = Running(document).settle()
    running.plc.read(FLOATS_AT, 2)
    return running.heap.free_bytes()


def main(names: Sequence[str] = ()) -> None:
    costs = model.load()
    pairs = {name: pair for name, pair in _pairs().items() if name in names or not names}
    documents = {json.dumps(each): each for pair in pairs.values() for each in pair}
    firmware_files({})  # built once, here
    with ProcessPoolExecutor() as pool:
        free = dict(zip(documents, pool.map(pico_w_free_bytes, documents.values())))

    def taken(document: Document) -> int:
        return model.shares(costs, checked(document)).total()

    for name in pairs:  # a cost that has no pair keeps its estimate
        costs["costs"][name]["bytes"] = 0
    for name, (less, more) in pairs.items():
        cost = costs["costs"][name]
        extra = free[json.dumps(less)] - free[json.dumps(more)] - (taken(more) - taken(less))
        count = model.count(cost, checked(more)) - model.count(cost, checked(less))
        cost["bytes"] = max(0, round(extra / count))
        print(f"{name:<16}{extra / count:10.1f} bytes a {cost['per']}", flush=True)
    if names:
        return model.save(costs)
    few, wired = racks(_FEW), pairs["rtu"][1]
    for kind, measure, document in (
        ("pico-w", pico_w_free_bytes, few),
        ("pico", pico_free_bytes, wired),
        ("esp32", esp32_free_bytes, few),
    ):
        costs["boards"][kind]["free_bytes"] = measure(document) + taken(document)
        print(f"{kind:<16}{costs['boards'][kind]['free_bytes']:10} bytes before any site")
    costs["boards"]["pico-w"]["free_bytes"] -= _PICO_W_MARGIN_BYTES
    model.save(costs)


if __name__ == "__main__":
    main(sys.argv[1:])
