import pytest

from support.variants import one_scale
from weighgate import storage
from weighgate.scales.scale import TARE_LOST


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


def is_withheld_for_its_tare(world):
    found = world.get("/api/scales/1")
    return (found["quality"], found["net"], found["reason"]) == ("fault", None, TARE_LOST)


@pytest.mark.parametrize(
    "way_out, body, net",
    [("tare", None, 0), ("clear-tare", None, 150), ("preset-tare", {"tare": 2.5}, 147.5)],
)
def test_other_decimals_withhold_it_until_it_has_a_new_tare(world, way_out, body, net):
    world.sims["m"].set_decimals(1)
    world.run(ms=12_000)
    assert is_withheld_for_its_tare(world)
    after_power_cut(world)
    assert is_withheld_for_its_tare(world)
    assert world.post("/api/scales/1/" + way_out, body).json["net"] == net
    after_power_cut(world)
    assert world.get("/api/scales/1")["net"] == net


@pytest.mark.parametrize("old, new", [('"kg"', '"g"'), ('"m"', '"n"')])
def test_it_stays_when_only_names_change(world, old, new):
    world.config_path.write_text(world.config_path.read_text().replace(old, new))
    assert after_power_cut(world) == (1500, None)


@pytest.mark.parametrize("text", ["{", "[]", '{"version": 2}'])
def test_an_earlier_release_s_file_that_cannot_be_used_withholds_the_weight(world, text):
    (world.folder / "data/tares.json").write_text(text)
    after_power_cut(world)
    assert is_withheld_for_its_tare(world)
    assert world.post("/api/scales/1/tare").json["net"] == 0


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
    assert len(writes) == 29 + 1 + 3  # the rest of the burst, the mark, then one in five minutes
    after_power_cut(world)
    assert is_withheld_for_its_tare(world)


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
    assert after_power_cut(world) == (1500, None)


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
