"""What a weighing gains after it is recorded: its time, and the mark that it is void."""

import csv
import errno
import io
import time

import pytest

from weighgate.features.weighings import state
from weighings.test_recording import row
from weighings.test_routes import NOON, add, command, world  # noqa: F401  # two are fixtures

# ruff: noqa: F811

DAY = 86_400


def record(world, scale_id=1):
    return world.post(f"/api/scales/{scale_id}/record").json


def tell(world, unix_s, **more):
    return world.post("/api/time", {"unix_s": unix_s, **more})


def times(world, query=""):
    found = world.get(f"/api/weighings?{query}")["weighings"]
    return [each["time"] and each["time"][8:19] for each in found]


def void(world, sequence, wanted=True):
    return world.request("PUT", f"/api/weighings/{sequence}/void", {"void": wanted})


def voids(world):
    found = world.get("/api/weighings")["weighings"]
    return [each["sequence"] for each in found if each.get("void")]


def table(text, delimiter=","):
    return list(csv.DictReader(io.StringIO(text.decode("utf-8-sig")), delimiter=delimiter))


def full_disk(path, chunks):
    raise OSError(errno.ENOSPC, "full")


def register_time(world):
    return row(world, 1, False)[6]


def test_early_weighings_get_their_times_and_keep_them(world):
    wanted = []
    for hour in range(3):
        record(world)
        world.run(ms=60_000)
        tell(world, NOON + 3600 * hour + 60)
        wanted.append(f"01T{12 + hour}:00:00")
        for _ in "before", "after":
            assert times(world) == times(world, f"since_s={NOON}") == wanted
            totals = world.get(f"/api/weighings/totals?since_s={NOON}")
            assert (totals["totals"][0]["count"], totals["undated"]) == (hour + 1, 0)
            assert register_time(world) == NOON + 3600 * hour
            world.reboot()
    rows = table(world.request("GET", "/api/weighings.csv").body)
    assert rows[1]["time_utc"] == "2026-03-01 13:00:00"


def test_a_boots_time_is_written_once_and_only_if_a_weighing_needs_it(world, monkeypatch):
    written = []
    monkeypatch.setattr(state, "replace_file", lambda path, chunks: written.append(path))
    tell(world, NOON)
    record(world)
    world.reboot()
    record(world)
    for drift_s in range(5):
        tell(world, NOON + DAY + drift_s)
    assert len(written) == 1


def test_a_correction_moves_only_the_times_that_were_worked_out(world):
    record(world)
    tell(world, NOON)
    record(world, 2)
    tell(world, NOON + 5 * DAY)
    assert register_time(world) == NOON + 5 * DAY
    world.reboot()
    assert times(world) == ["06T12:00:00", "01T12:00:00"]


def test_on_a_full_disk_the_time_is_used_and_saved_later(world, monkeypatch):
    record(world)
    with monkeypatch.context() as patch:
        patch.setattr(state, "replace_file", full_disk)
        assert tell(world, NOON).status == 200
    assert times(world) == ["01T12:00:00"] and world.get("/api/status")["errors"]
    tell(world, NOON)
    world.reboot()
    assert times(world) == ["01T12:00:00"]


@pytest.mark.parametrize("damage", [lambda data: data[:-1], lambda data: data[:-3] + b"xyz"])
def test_a_damaged_boot_time_is_no_time(world, damage):
    record(world)
    tell(world, NOON)
    file = world.folder / "data/weighings/boots-0"
    file.write_bytes(damage(file.read_bytes()))
    world.reboot()
    assert times(world) == [None]


def test_a_time_filter_says_how_many_it_cannot_place(world, command, tmp_path):
    for scale_id in (1, 1, 2):
        record(world, scale_id)
    world.reboot()
    tell(world, NOON)
    record(world)
    for path in ("/api/weighings", "/api/weighings/totals"):
        assert world.get(f"{path}?until_s={NOON + 9}")["undated"] == 3
        assert world.get(f"{path}?since_s={NOON}&scale=1")["undated"] == 2
        assert "undated" not in world.get(f"{path}?scale=1")
    for more in ((), ("--totals",), ("--csv", str(tmp_path / "log.csv"))):
        assert "time is unknown: 3" in command("weighings", "--since", "2026-02-01", *more)[-1]
        assert "time is unknown" not in command("weighings", *more)[-1]


def test_a_cautious_time_corrects_only_drift(world):
    assert tell(world, NOON, cautious=True).status == 200
    for wrong_s in (NOON - 5 * DAY, NOON + 301):
        assert tell(world, wrong_s, cautious=True).json["error"]["code"] == "far-apart"
    assert tell(world, NOON - 60, cautious=True).json["time"] == "2026-03-01T11:59:00Z"
    record(world)
    world.reboot()
    assert tell(world, NOON - 5 * DAY, cautious=True).status == 409
    assert world.get("/api/time")["time"] is None
    assert tell(world, NOON + DAY, cautious=True).status == 200
    assert tell(world, NOON - 5 * DAY).json["time"] == "2026-02-24T12:00:00Z"


@pytest.fixture
def in_berlin(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
        time.tzset()
        yield
    time.tzset()


@pytest.mark.parametrize(("flags", "delimiter"), [((), ","), (("--decimal-comma",), ";")])
def test_local_times_carry_their_offset(world, command, tmp_path, in_berlin, flags, delimiter):
    for unix_s in (1_792_889_400, 1_792_890_600, 0):  # 25 October 2026, 00:50 and 01:10 in UTC
        add(world, 3, unix_s=unix_s)
    command("weighings", "--local-time", "--csv", str(tmp_path / "log.csv"), *flags)
    rows = table((tmp_path / "log.csv").read_bytes(), delimiter)
    assert [(row["time_local"], row["void"], row["utc_offset"]) for row in rows] == [
        ("2026-10-25 02:50:00", "0", "UTC+02:00"),
        ("2026-10-25 02:10:00", "0", "UTC+01:00"),
        ("unknown", "0", ""),
    ]
    assert "02:10:00 UTC+01:00" in command("weighings", "--local-time")[1]


def test_a_void_weighing_stays_in_the_log_and_leaves_the_totals(world, command):
    for gross in (1, 20, 300):
        add(world, 2, gross)
    assert command("void", "2")[0].endswith("20 kg scale 2: 料仓 1 VOID")
    world.reboot()
    assert voids(world) == [2]
    rows = table(world.request("GET", "/api/weighings.csv").body)
    assert [list(row.items())[-1] for row in rows] == [("void", mark) for mark in "010"]
    assert command("weighings", "--totals") == [
        "2 weighed 301 kg scale 2: 料仓 1 (1 void, not counted)"
    ]
    assert "VOID" not in command("void", "2", "--undo")[0]
    world.reboot()
    assert command("weighings", "--totals") == ["3 weighed 321 kg scale 2: 料仓 1"]


@pytest.mark.parametrize(
    ("sequence", "wanted", "status"), [(0, True, 404), (-1, True, 404), (2, True, 404), (1, 1, 422)]
)
def test_a_bad_void_is_refused(world, sequence, wanted, status):
    add(world)
    assert void(world, sequence, wanted).status == status and not voids(world)


def test_a_mark_that_cannot_be_saved_is_not_made(world, monkeypatch):
    add(world)
    monkeypatch.setattr(state, "replace_file", full_disk)
    assert void(world, 1).status == 507 and not voids(world)


def test_a_power_cut_in_mid_mark_keeps_the_earlier_marks(world, monkeypatch):
    add(world)
    add(world)
    void(world, 1)
    (world.folder / "data/weighings/marks.json.new").write_text('{"version": 1, "mar')
    world.reboot()
    assert voids(world) == [1]
    void(world, 2)
    assert voids(world) == [1, 2]


def test_a_mark_does_not_pass_to_a_new_weighing_with_its_number(world):
    add(world)
    void(world, 1)
    (world.folder / "data/weighings/0").unlink()
    world.reboot()
    assert record(world)["sequence"] == 1
    world.reboot()
    assert not voids(world)


def test_damaged_marks_are_reported(world):
    add(world)
    (world.folder / "data/weighings/marks.json").write_text('{"version": 1, "marks": [[1]]}')
    world.reboot()
    assert "void weighings is damaged" in world.get("/api/status")["errors"][0]["message"]


def test_the_marks_are_limited_and_go_with_their_weighings(world):
    for _ in range(600):
        add(world)
    statuses = [void(world, sequence).status for sequence in range(1, state.MOST_MARKS + 2)]
    assert statuses == [200] * state.MOST_MARKS + [409]
    add(world)
    assert void(world, 500).status == 200
    assert void(world, 500, False).status == void(world, 501).status == 200
