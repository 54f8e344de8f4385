"""A silo's ledger in a whole gateway, among simulated modules on a fake clock."""

import csv
import json
import re
import struct
from contextlib import ExitStack
from decimal import Decimal

import pytest

from support.silo_year import BERLIN, NEW_YEAR_S
from support.world import World, module, scale
from weighgate import storage
from weighgate.config import ConfigError
from weighgate.config import load as load_config
from weighgate_tools.silo_replay import Replay
from weighgate_tools.site_backup import job

STOCK = {"delivery_above": 500, "settle_ms": 2000}
MARKER = -(2**31)


def one_silo(**more):
    modules = [module("m", "gm7701", protocol="modbus-rtu", poll_ms=100)]
    return {"modules": modules, "scales": [scale(1, "m", stock=dict(STOCK))], "metrics": {}, **more}


def on_a_platform():
    cells = [scale(at, "m", channel=at) for at in (1, 2)]
    silo = {"id": 3, "name": "Silo", "sum": [1, 2], "unit": "kg", "capacity": 30000, "interval": 1}
    modules = [module("m", "sj101t", poll_ms=100)]
    return {"modules": modules, "scales": [*cells, silo | {"stock": dict(STOCK)}]}


class Site(World):
    silo_id = 1

    def hold(self, *loads):
        for each in loads:
            self.sims["m"].set_load(each)
            self.run(ms=4000)

    def ledger(self):
        """It must balance, in all and day by day, and the registers must agree."""
        found = self.get(f"/api/scales/{self.silo_id}/stock")
        for each in [found, *found["days"]]:
            change = each["delivered"] - each["used"] + each["corrected"]
            assert each["opening"] + change == each["closing"]
        assert found["corrected"] == sum(each["amount"] for each in found["corrections"])
        rows = [self.registers(first + 5 * (self.silo_id - 1), 5) for first in (8300, 9300)]
        row = struct.pack(">10H", *rows[0], *rows[1])
        flags, tenths, today, _, decimals, used, delivered, count = struct.unpack(">HHiBBiiH", row)
        assert (flags & 1, count) == (found["up_to_date"], found["delivery_count"])
        assert found["days_left"] == (None if tenths == 0xFFFF else Decimal(tenths) / 10)
        served = {"used_today": today, "used": used, "delivered": delivered}
        for key, counts in served.items():
            assert found[key] == (None if counts == MARKER else Decimal(counts).scaleb(-decimals))
        return found

    def totals(self):
        found = self.ledger()
        return found["delivered"], found["used"], found["corrected"]

    def tell_time(self, unix_s):
        assert self.post("/api/time", {"unix_s": unix_s}).status == 200
        self.run(ms=500)

    def edit(self, change):
        config = json.loads(self.config_path.read_text())
        change(config)
        self.config_path.write_text(json.dumps(config))
        self.reboot()
        self.run(ms=4000)

    def files(self):
        return sorted((self.folder / "data").glob("stock*"))


@pytest.fixture
def start(tmp_path):
    with ExitStack() as stack:

        def start_site(config=None, load=8000, folder=tmp_path):
            site = stack.enter_context(Site(folder, config or one_silo()))
            site.silo_id = site.gateway.features and min(site.gateway.features["stock"].silos)
            site.sims["m"].set_decimals(0)
            site.hold(load)
            return site

        yield start_site


def test_it_books_one_delivery_and_the_use_around_it(start):
    site = start(one_silo(stock={"time_zone": BERLIN}))
    site.tell_time(NEW_YEAR_S + 600)
    site.hold(6000, 18000, 15000, 2800)
    found = site.ledger()
    assert (found["opening"], found["level"], found["used_today"]) == (8000, 2800, 17200)
    assert site.totals() == (12000, 17200, 0)
    (delivery,) = found["deliveries"]
    assert (delivery["amount"], delivery["unwatched"]) == (12000, None)
    assert delivery["time"] == found["last_delivery_time"] > delivery["began"] > "2026-12-31T23:10"
    assert [(day["date"], day["closing"]) for day in found["days"]] == [("2027-01-01", 2800)]
    assert site.get("/api/stock")["silos"][0].items() < found.items()
    metrics = site.request("GET", "/metrics").body.decode()
    assert 'weighgate_stock_used{scale="1",name="Scale 1",unit="kg"} 17200\n' in metrics
    assert "weighgate_stock_days_left{" not in metrics
    days = site.request("GET", "/api/scales/1/stock.csv").body.decode("utf-8-sig").split("\r\n")
    assert days[1] == '2027-01-01,1,"Scale 1",8000,12000,17200,0,2800,kg,0'
    lines = site.request("GET", "/api/scales/1/stock.csv?table=lines").body.decode("utf-8-sig")
    (line,) = csv.DictReader(lines.splitlines())
    assert (line["time"][:15], line["kind"], line["amount"]) == (
        "2027-01-01 00:1",
        "delivery",
        "12000",
    )


def test_a_load_that_goes_again_and_a_tare_are_not_booked(start):
    site = start()
    for load in (9000, 7000):
        site.sims["m"].set_load(load)
        site.run(ms=1200)
        site.hold(8000)
    site.hold(8090, 8000)
    assert site.post("/api/scales/1/tare").status == 200
    site.hold(8000)
    assert site.totals() == (0, 0, 0)


def test_a_zero_is_a_correction_and_a_delivery_straight_after_it_is_whole(start):
    site = start(load=150)
    assert site.post("/api/scales/1/zero").status == 200
    site.run(ms=1200)
    site.hold(5150)
    assert site.totals() == (5000, 0, -150)


def test_a_modules_calibration_and_its_test_weight_are_corrections(start):
    site, path = start(load=0), "/api/scales/1/calibration"
    steps = ("", {"confirm": True}, 0), ("/zero", {}, 0)
    for step, body, load in (*steps, ("/span", {"weight": 3300}, 3000), ("/finish", {}, 3000)):
        site.hold(load)
        reply = site.post(path + step, body)
        assert reply.status == 200, reply.body
    site.hold(3000, 0)
    assert site.totals() == (0, 0, 0)
    assert [each["amount"] for each in site.ledger()["corrections"]] == [3300, -3300]


def test_test_weights_on_a_platform_that_goes_on_weighing_are_no_delivery(start):
    site, path = start(on_a_platform()), "/api/scales/3/calibration"
    assert site.post(path).status == 200
    assert site.post(path + "/zero", {"content": 8000}).status == 200
    site.hold(11000)
    assert "test weights" in site.ledger()["reason"] and not site.ledger()["up_to_date"]
    site.hold(8000)
    assert site.request("DELETE", path).status == 200
    site.hold(8000, 7000)
    assert site.totals() == (0, 1000, 0)


def test_a_calibration_that_is_merely_open_hides_no_delivery(start):
    site, path = start(on_a_platform()), "/api/scales/3/calibration"
    note = "/api/scales/3/silo-calibration/delivery", {"before": 0, "amount": 8400}
    assert site.post(path).status == site.post(*note).status == 200
    site.hold(13260)
    assert site.ledger()["up_to_date"] and site.ledger()["reason"] is None
    assert site.request("DELETE", path).status == 200
    site.hold(13260, 8000)
    assert site.totals() == (5260, 5260, 0)
    assert site.post(path).status == site.post(*note).status == 200
    assert site.post(path + "/finish").status == 200
    site.hold(8000)
    assert site.totals() == (5260, 5260, 400)


def test_a_draw_that_emptied_it_is_not_taken_to_go_on_in_an_outage(tmp_path):
    past = Replay(tmp_path / "stock")
    loads = [8200] * 20 + list(range(8200, 99, -150)) + [100] * 3 + [5000] * 8
    for minute, load in enumerate(loads + [None] * 60 + [5000] * 30):
        if load is None:
            past.restart()
        else:
            past.take(load, 60, NEW_YEAR_S + 60 * minute)
    assert (past.silo.book.delivered, past.silo.book.used) == (4900, 8100)


def test_without_a_weight_nothing_is_booked_and_the_change_is_marked(start):
    site = start()
    site.sims["m"].set_condition("fault")
    site.hold(0, 15000)
    found = site.ledger()
    assert (found["gross"], found["level"], found["closing"]) == (None, None, 8000)
    assert found["reason"] and found["reason"] == site.get("/api/scales/1")["reason"]
    site.sims["m"].set_condition("ok")
    site.hold(15000)
    (delivery,) = site.ledger()["deliveries"]
    assert (delivery["amount"], delivery["unwatched"]) == (7000, "no-weight")


@pytest.mark.parametrize("load, key", [(15000, "deliveries"), (1000, "unwatched_use")])
def test_a_change_while_it_was_off_is_booked_and_marked(start, load, key):
    site = start()
    site.sims["m"].set_load(load)
    site.reboot()
    site.hold(load)
    (line,) = site.ledger()[key]
    assert (line["amount"], line["unwatched"], line["time"]) == (7000, "gateway-off", None)


def test_a_failed_write_is_told_and_loses_nothing(start, monkeypatch):
    site = start()

    def full(path, chunks):
        raise OSError(28)

    with monkeypatch.context() as patch:
        patch.setattr(storage, "replace_file", full)
        site.hold(12000)
        found = site.ledger()
        assert "could not be saved" in found["problem"] and len(found["deliveries"]) == 1
    site.run(ms=61_000)
    assert site.ledger()["problem"] is None
    site.reboot()
    site.hold(12000)
    assert [each["unwatched"] for each in site.ledger()["deliveries"]] == [None]


@pytest.mark.parametrize("full_s, later_s", [(0, 5), (200, 61)])
def test_a_failed_write_is_soon_made_up_for_but_not_tried_all_the_time(
    start, monkeypatch, full_s, later_s
):
    site, tries = start(), []

    def full(path, chunks):
        tries.append(path)
        raise OSError(28)

    with monkeypatch.context() as patch:
        patch.setattr(storage, "replace_file", full)
        site.hold(5000)
        site.run(ms=1000 * full_s)
    assert 0 < len(tries) < 10
    site.run(ms=1000 * later_s)
    site.sims["m"].set_load(8000)
    site.reboot()
    site.hold(8000)
    assert site.totals() == (3000, 3000, 0)


def test_the_ledger_follows_a_new_id_and_a_new_unit_and_goes_with_its_scale(start):
    site = start(on_a_platform())
    site.tell_time(NEW_YEAR_S)
    site.hold(6000, 18000)
    site.silo_id = 7
    site.edit(lambda config: config["scales"][2].update(id=7, unit="t"))
    site.hold(17000, 17400, 17000)  # under 0.5 t, so the threshold was converted too
    assert site.totals() == (12, 3, 0) and site.ledger()["days"][0]["opening"] == 8
    site.edit(lambda config: config["scales"][2].update(unit="kg"))
    assert site.totals() == (12000, 3000, 0)
    other = {"id": 7, "name": "Other", "module": "m", "channel": 3, "stock": STOCK}
    site.edit(lambda config: config["scales"].__setitem__(2, other))
    site.run_until(lambda: len(site.files()) == 1, 70_000)
    assert site.totals() == (0, 0, 0)


def test_another_channel_or_a_time_without_a_ledger_makes_a_correction(start):
    config = on_a_platform()
    config["scales"] = [config["scales"][0] | {"name": "Silo", "stock": STOCK}]
    site = start(config)
    site.sims["m"].set_decimals(0, 2)
    site.sims["m"].set_load(20000, 2)
    site.edit(lambda config: config["scales"][0].update(channel=2))
    assert site.totals() == (0, 0, 12000)
    site.edit(lambda config: config["scales"][0].pop("stock"))
    site.sims["m"].set_load(15000, 2)
    site.edit(lambda config: config["scales"][0].update(stock=STOCK))
    assert site.totals() == (0, 0, 7000)


def test_a_damaged_file_is_set_aside_and_a_newer_one_is_left_alone(start):
    site = start()
    (path,) = site.files()
    sound = path.read_bytes()
    path.write_bytes(newer := sound.replace(b'"version": 1', b'"version": 2'))
    site.reboot()
    site.hold(12000)
    assert site.request("GET", "/api/scales/1/stock").status == 507 and path.read_bytes() == newer
    path.write_bytes(sound.replace(b"8000", b"9000"))
    site.reboot()
    site.hold(12000)
    assert site.ledger()["opening"] == 12000 and "stock.damaged" in str(site.files())
    assert "was damaged" in str(site.get("/api/status")["errors"])


def restore(site, shares, config, notes=()):
    upload = site.post("/api/restore/parts", {"options": {}}).json["upload"]
    for part in job.parts(shares):
        if "stock" in part:  # as a chip's dict may have them
            part["stock"] = dict(reversed(part["stock"].items()))
        assert site.post(f"/api/restore/parts?upload={upload}", part).status == 200
    assert site.post(f"/api/restore?upload={upload}", config).status == 200
    site.reboot()
    site.run_until(lambda: site.get("/api/restore")["state"] == "done", 90_000)
    assert site.get("/api/restore")["notes"] == list(notes)
    site.run(ms=4000)


def test_a_backup_moves_it_to_a_new_board_and_takes_nothing_from_the_old(start, tmp_path):
    site = start()
    site.tell_time(NEW_YEAR_S)
    site.hold(6000, 18000)
    shares, config = site.get("/api/backup"), json.loads(site.config_path.read_text())
    site.hold(20000)
    restore(site, shares, config)
    assert site.totals() == (14000, 2000, 0)
    (tmp_path / "new").mkdir()
    new = start(load=20000, folder=tmp_path / "new")
    restore(new, shares, config)
    assert new.totals() == (12000, 2000, 2000)
    assert new.ledger()["deliveries"] == site.ledger()["deliveries"][:1]


@pytest.mark.parametrize("piece", ["AAAA", "!"])
def test_an_unusable_ledger_in_a_backup_is_named_and_raises_no_doubt(start, piece):
    site = start()
    text = site.request("GET", "/api/backup").body.decode()
    shares = json.loads(re.sub(r'("bytes": ?")[^"]{4}', rf"\g<1>{piece}", text))
    note = "the stock ledger of Scale 1 was not restored: the backup's cannot be used"
    restore(site, shares, json.loads(site.config_path.read_text()), [note])
    assert site.ledger()["level"] == 8000 and len(site.files()) == 1


def test_other_features_get_the_days_left_only_with_a_valid_weight(start, tmp_path):
    (tmp_path / "data").mkdir()
    past = Replay(tmp_path / "data" / "stock-1", "Scale 1")
    for minute in range(3 * 1440):
        past.take(11000 - minute * 1000 / 1440, 60, NEW_YEAR_S + 60 * minute)
    site = start()
    days_left_tenths = site.gateway.features["stock"].days_left_tenths
    assert (days_left_tenths(1), days_left_tenths(2)) == (80, None)
    assert site.ledger()["days_left"] == 8 and site.ledger()["simulated"]
    site.sims["m"].set_condition("fault")
    site.run(ms=300)
    assert days_left_tenths(1) is None and site.ledger()["days_left"] is None


@pytest.mark.parametrize(
    "stock, zone, words",
    [
        ({}, "UTC", "delivery_above is missing"),
        ({"delivery_above": 0}, "UTC", "smallest delivery"),
        ({"delivery_above": 50, "use_above": 50.5}, "UTC", "less than delivery_above"),
        (STOCK | {"settle_ms": 0}, "UTC", "settle_ms is 0"),
        *(
            (STOCK, zone, "POSIX")
            for zone in ("Europe/Berlin", "GMT+8", "CET-1CEST", "8", "A1B,M,")
        ),
    ],
)
def test_bad_settings_are_named(stock, zone, words):
    config = one_silo(version=1, stock={"time_zone": zone})
    config["scales"][0]["stock"] = stock
    with pytest.raises(ConfigError, match=words):
        load_config(json.dumps(config).encode())


def test_an_alarm_on_more_days_than_are_counted_is_refused():
    config = one_silo(
        version=1, alarms=[{"id": 1, "scale": 1, "source": "days_left", "below": 1000}]
    )
    with pytest.raises(ConfigError, match="at most 999.9"):
        load_config(json.dumps(config).encode())
