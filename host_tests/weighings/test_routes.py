"""Reading the log over HTTP and with the command, and the time of day."""

import csv
import io
import json
import random
from contextlib import nullcontext
from datetime import datetime, timezone
from decimal import Decimal

import pytest

from support.world import module, scale
from weighgate.wall_clock import WallClock, iso_time
from weighgate_tools import cli, client
from weighings.test_recording import RTU

NAMES = ["=A1", "料仓 1", 'a,b;"c"']
NOON = 1_772_366_400  # 2026-03-01 12:00 UTC


@pytest.fixture
def world(make_world, monkeypatch):
    monkeypatch.setattr("os.fsync", lambda descriptor: None)
    scales = [
        scale(number, "rack", channel=number, name=name, record={})
        for number, name in enumerate(NAMES, 1)
    ]
    config = {"modules": [module("rack", "sj101t")], "scales": scales}
    return make_world({**config, "weighings": {"capacity": 600}, "modbus": {"rtu": RTU}})


def add(world, scale_id=1, gross=1, tare=0, decimals=0, unit_code=0, unix_s=0):
    sample = (scale_id, False, gross, tare, unit_code << 12 | decimals << 8, 7)
    world.gateway.features["weighings"].log.append(sample, unix_s)


@pytest.mark.parametrize(
    ("query", "wanted"),
    [
        ("", range(51, 651)),
        ("from=640", range(640, 651)),
        ("from=3&limit=2", [51, 52]),
        ("from=651", []),
        ("limit=0", []),
        ("latest=3", [648, 649, 650]),
        ("latest=9999&limit=1", [51]),
    ],
)
def test_the_log_is_read_from_a_sequence_number(world, query, wanted):
    for _ in range(650):
        add(world)
    answer = world.get(f"/api/weighings?{query}")
    assert [each["sequence"] for each in answer.pop("weighings")] == list(wanted)
    assert answer == {"first": 51, "last": 650, "capacity": 600}


@pytest.mark.parametrize("path", ["?from=-1", "?limit=x", "/totals?from=1.5", ".csv?decimal=dot"])
def test_a_bad_query_is_refused(world, path):
    assert world.request("GET", f"/api/weighings{path}").status == 400


def test_totals_are_exact_across_decimals_and_apart_by_unit(world):
    add(world, 2, 16_777_217, 0, decimals=1)
    add(world, 2, 5, 7, decimals=3)
    add(world, 2, 2**31 - 1)
    add(world, 2, 40, unit_code=1)
    add(world, 77, 3, unit_code=15)
    assert world.get("/api/weighings/totals")["totals"] == [
        {"scale": 2, "name": "料仓 1", "unit": "g", "count": 1, "net": 40, "void": 0},
        {
            "scale": 2,
            "name": "料仓 1",
            "unit": "kg",
            "count": 3,
            "net": Decimal("2149161368.698"),
            "void": 0,
        },
        {"scale": 77, "name": None, "unit": None, "count": 1, "net": 3, "void": 0},
    ]
    assert [each["count"] for each in world.get("/api/weighings/totals?from=5")["totals"]] == [1]


def test_the_recording_scales_are_listed_with_their_last_weighing(world):
    add(world, 2)
    add(world, 2, 9)
    scales = world.get("/api/weighings/scales")["scales"]
    assert scales[0] == {"id": 1, "automatic": False, "count": 0, "last": None}
    assert (scales[1]["count"], scales[1]["last"]["net"]) == (2, 9)


@pytest.mark.parametrize(("query", "separator", "mark"), [("", ",", "."), ("comma", ";", ",")])
def test_csv_keeps_names_as_text_and_weights_as_numbers(world, query, separator, mark):
    add(world, 1, -125, 25, decimals=2, unix_s=NOON)
    add(world, 2)
    add(world, 3)
    body = world.request("GET", f"/api/weighings.csv?decimal={query or 'point'}").body
    assert body.startswith(b"\xef\xbb\xbfsequence") and body.endswith(b"\r\n")
    rows = list(csv.DictReader(io.StringIO(body.decode("utf-8-sig")), delimiter=separator))
    assert [row["name"] for row in rows] == ["'=A1", *NAMES[1:]]
    assert [row["time_utc"] for row in rows] == ["2026-03-01 12:00:00", "unknown", "unknown"]
    weights = [rows[0][key] for key in ("gross", "tare", "net", "unit", "boot", "uptime_s")]
    assert weights == [f"-1{mark}25", f"0{mark}25", f"-1{mark}50", "kg", "1", "7"]


def test_without_a_log_the_routes_name_the_mend(make_world):
    world = make_world(
        {"modules": [module("rack", "sj101t")], "scales": [scale(1, "rack", channel=1)]}
    )
    for path in ("/api/weighings", "/api/weighings.csv", "/api/weighings/totals", "/api/time"):
        reply = world.request("GET", path)
        assert reply.status == 404 and '"record"' in reply.json["error"]["message"]
    assert world.post("/api/scales/1/record").json["error"]["code"] == "not-recording"


def test_a_log_of_a_later_version_is_left_alone(world):
    add(world)
    state = world.folder / "data" / "weighings.json"
    state.write_text('{"version": 3}')
    world.reboot()
    assert world.post("/api/scales/1/record").status == 507
    assert "version 3" in world.get("/api/status")["errors"][0]["message"]
    assert json.loads(state.read_text()) == {"version": 3}


def test_a_browser_sets_the_time_until_the_next_restart(world):
    assert world.get("/api/time") == {"time": None, "source": None, "boot": 1, "uptime_s": 0}
    assert world.post("/api/time", {"unix_s": NOON}).json["source"] == "browser"
    world.run(ms=61_000)
    assert world.post("/api/scales/1/record").json["time"] == "2026-03-01T12:01:01Z"
    world.reboot()
    weighing = world.post("/api/scales/1/record").json
    assert (weighing["time"], weighing["boot"], weighing["uptime_s"]) == (None, 2, 0)


@pytest.mark.parametrize("unix_s", [None, True, "noon", 0, NOON + 0.5, 1000 * NOON])
def test_an_implausible_time_is_refused(world, unix_s):
    assert world.post("/api/time", {"unix_s": unix_s}).status == 422
    assert world.get("/api/time")["time"] is None


def test_sntp_outranks_a_browser_until_it_has_been_silent_for_a_day():
    uptime = [0]
    clock = WallClock(lambda: uptime[0])
    clock.tell(NOON, "sntp")
    for uptime[0], source, unix_s in ((86_400, "sntp", NOON + 86_400), (86_401, "browser", NOON)):
        clock.tell(NOON, "browser")
        assert (clock.source, clock.unix_s(uptime[0])) == (source, unix_s)


def test_dates_are_right_around_leap_days_and_the_year_2100():
    seconds = random.Random(1)
    for day in [*range(19_723, 23_000), *range(47_000, 2**32 // 86_400)]:
        unix_s = 86_400 * day + seconds.randrange(86_400)
        wanted = datetime.fromtimestamp(unix_s, timezone.utc).isoformat()
        assert iso_time(unix_s) == wanted.replace("+00:00", "Z")


@pytest.fixture
def command(world, monkeypatch, capsys):
    def exchange(method, path, body, timeout_s):
        reply = world.request(method, path, body)
        return reply.status, reply.body

    def run(*words):
        assert not cli.main(list(words))
        return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]

    monkeypatch.setattr(client, "connect", lambda arguments: nullcontext(client.Client(exchange)))
    return run


def test_the_command_records_lists_and_adds_up(world, command):
    assert command("weighings") == ["no weighings"]
    world.sims["rack"].set_decimals(1, 2)
    world.sims["rack"].set_load(125, 2)
    assert command("record", "2") == ["1 boot 1 + 0 s 12.5 kg scale 2: 料仓 1"]
    add(world, 2, 3, unix_s=NOON)
    assert command("weighings", "--from", "2") == ["2 2026-03-01T12:00:00Z 3 kg scale 2: 料仓 1"]
    assert command("weighings", "--totals") == ["2 weighed 15.5 kg scale 2: 料仓 1"]


def test_the_command_saves_the_whole_log_as_one_csv(world, command, tmp_path):
    for _ in range(650):
        add(world)
    file = tmp_path / "log.csv"
    assert command("weighings", "--csv", str(file)) == [f"saved 600 weighings in {file}"]
    assert file.read_bytes() == world.request("GET", "/api/weighings.csv").body


@pytest.mark.parametrize(
    ("query", "wanted"),
    [
        ("scale=2", [2, 4]),
        (f"since_s={NOON}", [2, 3, 4]),
        (f"until_s={NOON + 60}", [1, 2]),
        (f"scale=2&since_s={NOON + 1}&until_s={NOON + 121}", [4]),
        ("scale=1&from=2&limit=2", [3]),
        ("scale=3", []),
    ],
)
def test_the_log_is_filtered_by_scale_and_time(world, query, wanted):
    for scale_id, unix_s in [(1, NOON - 1), (2, NOON), (1, NOON + 60), (2, NOON + 120), (1, 0)]:
        add(world, scale_id, unix_s=unix_s)
    found = world.get(f"/api/weighings?{query}")["weighings"]
    assert [each["sequence"] for each in found] == wanted
    totals = world.get(f"/api/weighings/totals?{query}")["totals"]
    assert sum(each["count"] for each in totals) == len(wanted)
    assert world.request("GET", f"/api/weighings.csv?{query}").body.count(b"\n") == 1 + len(wanted)
