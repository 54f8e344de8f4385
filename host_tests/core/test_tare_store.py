import json

import pytest

from support.variants import one_scale
from weighgate import storage


@pytest.fixture
def world(make_world):
    world = make_world(one_scale("gm7701", poll_ms=500))
    world.sims["m"].set_load(1500)
    world.run_until_online()
    assert world.post("/api/scales/1/tare").status == 200
    return world


@pytest.fixture
def writes(monkeypatch):
    paths, replace_file = [], storage.replace_file
    monkeypatch.setattr(
        storage,
        "replace_file",
        lambda path, chunks: (paths.append(path), replace_file(path, chunks)),
    )
    return paths


def after_power_cut(world):
    world.reboot()
    world.run_until_online()
    found = world.get("/api/scales/1")
    return found["tare"], found["notice"]


def test_a_tare_survives_a_power_cut(world):
    assert after_power_cut(world) == (1500, None)


def test_format_version_1_opens(world):
    text = '{"version": 1, "behind": false, "plc": [7, 2], "tares": [[1, 250, 0, "kg", ["m", 1]]]}'
    (world.folder / "data/tares.json").write_text(text)
    assert after_power_cut(world) == (250, None)
    assert world.registers(705, 2) == [7, 2]


def test_dropped_with_a_notice_when_decimals_change(world):
    world.sims["m"].set_decimals(1)
    world.run(ms=12_000)
    found = world.get("/api/scales/1")
    assert (found["tare"], found["net"]) == (0, 150) and "decimals or unit" in found["notice"]
    world.sims["m"].set_decimals(0)
    assert after_power_cut(world)[0] == 0


@pytest.mark.parametrize(
    "old, new, words", [('"kg"', '"g"', "decimals or unit"), ('"m"', '"n"', "something else")]
)
def test_dropped_with_a_notice_when_the_configuration_changes(world, old, new, words):
    world.config_path.write_text(world.config_path.read_text().replace(old, new))
    tare, notice = after_power_cut(world)
    assert tare == 0 and words in notice


@pytest.mark.parametrize("text", ["{", "[]", '{"version": 2}'])
def test_a_file_that_cannot_be_used_is_reported_and_kept(world, text):
    (world.folder / "data/tares.json").write_text(text)
    tare, notice = after_power_cut(world)
    assert tare == 0 and "could not be read" in notice
    assert world.get("/api/status")["errors"][0]["source"] == "tares.json"
    assert world.post("/api/scales/1/tare").status == 200
    assert (world.folder / "data/tares.json.unread").read_text() == text


def test_an_unchanged_tare_is_not_written_again(world, writes):
    for _ in range(50):
        assert world.post("/api/scales/1/tare").status == 200
    assert writes == []


def tare_every_second(world, seconds):
    for second in range(seconds):
        assert world.post("/api/scales/1/preset-tare", {"tare": second + 1}).status == 200
        world.run(ms=1000)


def test_taring_every_second_is_rationed_and_a_power_cut_says_so(world, writes):
    tare_every_second(world, 1000)
    assert len(writes) == 29 + 3  # the rest of the burst, then one in five minutes
    tare, notice = after_power_cut(world)
    assert 700 <= tare < 1000 and "may be lost" in notice


def test_once_taring_stops_the_file_catches_up(world):
    tare_every_second(world, 40)
    world.run(ms=1_000_000)
    assert after_power_cut(world) == (40, None)


@pytest.mark.parametrize(
    "error, refusal", [(OSError(28), (507, "storage")), (MemoryError(), (503, "no-memory"))]
)
def test_a_full_disk_or_heap_refuses_the_tare_and_keeps_the_old_one(
    world, monkeypatch, error, refusal
):
    def full(path, chunks):
        raise error

    monkeypatch.setattr(storage, "replace_file", full)
    reply = world.post("/api/scales/1/clear-tare")
    assert (reply.status, reply.json["error"]["code"]) == refusal
    assert world.get("/api/scales/1")["tare"] == 1500
    assert json.loads((world.folder / "data/tares.json").read_text())["tares"][0][1] == 1500


def test_a_save_during_a_reply_costs_at_most_that_sample(make_world):
    world = make_world(one_scale("sj101t"))
    world.run_until_online()
    module, asked = world.site.modules[0], world.sims["m"].requests
    world.run_until(lambda: world.sims["m"].requests > asked)
    samples = module.samples
    world.clock.advance(200_000)  # interrupts are masked, and only the 32-byte FIFO receives
    world.line.readinto(bytearray(64), world.line.any() - 32)
    for _ in range(100):
        world.run(ms=5)
        assert world.registers(102, 1)[0] & 1
    assert module.timeouts + module.checksum_errors == 1 and module.samples > samples
