"""What a site's backup cannot bring back is named, and a bad file changes nothing."""

import json

import pytest

from support.backed_up_site import CONFIG
from weighgate_tools import client
from weighgate_tools.errors import UserError
from weighgate_tools.site_backup import document, restore


def connect(world, monkeypatch):
    def exchange(method, path, body, timeout_s):
        reply = world.request(method, path, body)
        return reply.status, reply.body

    monkeypatch.setattr(restore.time, "sleep", lambda seconds: world.run(ms=1000 * seconds))
    monkeypatch.setattr(restore, "_PATIENCE_S", 1)
    world.run_until_online()
    return client.Client(exchange)


@pytest.fixture
def world(make_world):
    return make_world(CONFIG)


def test_a_silent_module_is_named_and_the_rest_goes_on(world, monkeypatch):
    gateway = connect(world, monkeypatch)
    for scale_id in (2, 5):
        world.post(f"/api/scales/{scale_id}/preset-tare", {"tare": 12})
    backup = document.back_up(gateway)
    assert backup["missing"] == []
    for scale_id in (2, 5):
        world.post(f"/api/scales/{scale_id}/clear-tare")
    world.sims["belt"].power_off()
    world.run(ms=3000)
    gaps = "\n".join(restore.restore_state(gateway, backup, True))
    assert "the settings of belt were not restored" in gaps and "rack" not in gaps
    assert "the tare of Belt, 12, was not restored" in gaps and "Belt has no weight" in gaps
    assert world.get("/api/scales/2")["tare"] == 12
    (gap,) = document.back_up(gateway)["missing"]
    assert gap.startswith("the settings of belt are not in the backup")


def test_a_scale_that_was_in_doubt_is_not_trusted_after_a_restore(world, monkeypatch):
    gateway = connect(world, monkeypatch)
    world.request("DELETE", "/api/scales/3/check")
    backup = document.back_up(gateway)
    assert backup["in_doubt"] == [3]
    assert world.post("/api/scales/3/check", {"confirm": True}).json["quality"] == "ok"
    assert "Scale 3 has no weight" in "".join(restore.restore_state(gateway, backup, True))
    qualities = {each["id"]: each["quality"] for each in world.get("/api/scales")["scales"]}
    assert qualities == {1: "fault", 2: "ok", 3: "fault", 5: "ok", 9: "fault"}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format": "weighgate-module-backup"}, "not a backup of a site"),
        ({"version": 2}, "newer weighgate"),
        ({"config": []}, "damaged"),
        ({"modules": {"belt": None}}, "damaged"),
        ({"tares": {"1": {"tare": "much", "unit": "kg"}}}, "damaged"),
        ({"platforms": {"../x": {}}}, "damaged"),
    ],
)
def test_a_bad_file_is_refused_before_anything_is_sent(change, words):
    parts = {key: {} for key in ("config", "modules", "platforms", "tares")}
    sound = {"format": document.FORMAT, "version": 1, "in_doubt": [], "missing": [], **parts}
    assert document.parse(json.dumps(sound).encode()) == sound
    with pytest.raises(UserError, match=words):
        document.parse(json.dumps(sound | change).encode())
