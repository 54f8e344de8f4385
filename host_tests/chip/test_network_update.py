"""A Pico W with a full log is updated over its radio, while a PLC reads."""

import json

import pytest

from weighgate_tools.bench import updates
from weighgate_tools.deploy import package
from weighgate_tools.rig.images import NoImage

pytestmark = pytest.mark.chip


def test_it_weighs_while_it_receives_and_loses_nothing():
    try:
        plant = updates.Plant(other_bytes=60_000)  # so that the old page must give way too
    except NoImage as reason:
        pytest.skip(str(reason))
    ask = plant.gateway.request
    ask("POST", "/api/scales/1/preset-tare", b'{"tare": 34}')
    before = plant.board.files()
    plant.update()

    assert len(plant.waits_ms) > 200 and plant.invalid_reads == 0 and max(plant.waits_ms) < 200
    assert 1 < plant.longest_gap_s() <= 10
    status, after = ask("GET", "/api/status"), plant.board.files()
    assert status["install"] == {"bundle": plant.new.name, "on_trial": False, "failed": None}
    assert status["errors"] == status["config_problems"] == []
    assert json.loads(after["versions.json"]) == {"version": 1, "current": plant.new.name}
    versions = {
        name: it for name, it in after.items() if name.startswith(("weighgate", "incoming"))
    }
    assert versions == package.make(plant.new, plant.profile).files
    log = {name: it for name, it in before.items() if name.startswith("data/weighings/")}
    assert len(log) > 20 and log.items() <= after.items()
    weighing = ask("POST", "/api/scales/1/record")
    assert (weighing["sequence"], weighing["net"]) == (updates.RECORDS + 1, 1000 - 34)
