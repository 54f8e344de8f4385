"""The largest site on a board with PSRAM. The tests share one start. Their order counts."""

import json
from types import SimpleNamespace

import pytest

from weighgate.families.table import MODELS
from weighgate_tools import client, sim
from weighgate_tools.rig.esp32 import broker, clients, largest, sites
from weighgate_tools.rig.esp32.sites import ask
from weighgate_tools.site_backup import document, job, restore

pytestmark = pytest.mark.esp32


@pytest.fixture(scope="module")
def site():
    with broker.serving() as (heard, port):
        yield SimpleNamespace(config=largest.site(port), broker=heard)


@pytest.fixture(scope="module")
def started(site):
    with largest.start(site.config) as board:
        site.weights = largest.load_every_scale(board, site.config)
        largest.wait_until_valid(board)
        site.code = largest.modules_loaded(board)
        yield board


def first_of(model, board, site):
    """That module's name, its simulator, and the path of its first scale."""
    at, module = next(it for it in enumerate(site.config["modules"]) if it[1]["model"] == model)
    scale = next(each for each in site.config["scales"] if each["module"] == module["name"])
    return module["name"], board.wire.modules[at], f"/api/scales/{scale['id']}"


def test_every_scale_is_served_in_every_way(started, site):
    assert (len(site.config["modules"]), len(site.weights)) == (32, 128)
    with clients.plc(started) as plc:
        assert clients.read_weights(plc, 128) == site.weights
    assert [each["net"] for each in ask(started, "GET", "/api/scales")["scales"]] == site.weights
    assert ask(started, "GET", "/metrics").count(b"\nweighgate_net_weight{") == 128
    assert [each["on"] for each in ask(started, "GET", "/api/setpoints")["setpoints"]] == [
        True
    ] * 32
    assert ask(started, "POST", "/api/scales/104/record")["net"] == site.weights[103]
    last = started.wait_until(
        lambda: [text for topic, text in site.broker.messages if topic.endswith("/scales/128")]
    )
    assert json.loads(last[-1])["id"] == 128


def test_a_scan_finds_a_new_module(started):
    with started.wire.lock:
        started.wire.modules.append(sim.create("mavin"))
    wishes = {"port": sites.PORT, "depth": "factory", "timeout_ms": 500}
    ask(started, "POST", "/api/scan", wishes)
    started.wait_until(lambda: ask(started, "GET", "/api/scan")["state"] != "running")
    with started.wire.lock:
        started.wire.modules.pop()
    report = ask(started, "GET", "/api/scan")
    assert (report["state"], [each["model"] for each in report["found"]]) == ("done", ["mavin"])


@pytest.mark.parametrize("model", MODELS)
def test_each_family_is_calibrated(started, site, model):
    _, simulator, path = first_of(model, started, site)
    for load, step, body in (
        (0, "", {"confirm": True, "settings": {"decimals": 1}}),
        (0, "/zero", {}),
        (4000, "/span", {"weight": 200}),
        (4000, "/finish", None),
    ):
        with started.wire.lock:
            simulator.cells[0].load = load
        ask(started, "POST", f"{path}/calibration{step}", body)
    with started.wire.lock:
        simulator.cells[0].load = 1000
    started.wait_until(lambda: ask(started, "GET", path)["net"] == 50)


def test_a_backup_is_restored_and_until_then_no_code_came_or_went(started, site):
    gateway = client.Client(client._Network(started.url, sites.TOKEN).exchange, 120)
    ask(started, "POST", "/api/scales/2/preset-tare", {"tare": 12})
    backup = document.back_up(gateway)
    assert (len(backup["modules"]), backup["missing"]) == (32, [])
    ask(started, "POST", "/api/scales/2/clear-tare")
    name, _, path = first_of("gm7701", started, site)
    parameters = f"/api/modules/{name}/parameters"
    level = ask(started, "GET", f"{parameters}/filter_level")["value"]
    ask(started, "POST", parameters, {"values": {"filter_level": level + 1}})

    assert largest.modules_loaded(started) == site.code
    assert started.memory().python_total_bytes < largest.MOST_HEAP_KB * 1024
    assert (started.starts, ask(started, "GET", "/api/status")["reset_cause"]) == (1, "power-on")

    config, _ = restore.config_for(backup, document.get_exact(gateway, "/api/config"))
    job.begin(gateway, backup, config, with_calibration=True)
    started.wait_until(lambda: started.starts > 1)
    started.wait_for_http(largest.PATIENCE_S)
    started.wait_until(lambda: "restore" not in started.wait_for_http(), largest.PATIENCE_S)
    outcome = job.progress(gateway)
    assert outcome["state"] == "done"
    assert [note for note in outcome["notes"] if "keeps its own calibration" not in note] == []
    largest.wait_until_valid(started)
    assert str(ask(started, "GET", path)["net"]) == "50.0"
    assert ask(started, "GET", "/api/scales/2")["tare"] == 12
    assert ask(started, "GET", f"{parameters}/filter_level")["value"] == level
    assert started.memory().python_total_bytes < largest.MOST_HEAP_KB * 1024
    assert (started.starts, ask(started, "GET", "/api/status")["reset_cause"]) == (2, "restart")
