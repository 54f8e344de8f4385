"""The model's arithmetic and words. `make bench` checks its figures against the emulators."""

import json
import re
from contextlib import nullcontext
from types import SimpleNamespace

import pytest

from weighgate.config import ConfigError
from weighgate_tools import client
from weighgate_tools.cli import main
from weighgate_tools.fit import model, sites, table
from weighgate_tools.fit.verdict import judge

ESP32 = "lilygo-t-can485"


def check(tmp_path, capsys, document, board, *more):
    (tmp_path / "site.json").write_text(json.dumps(document))
    code = main(["check", str(tmp_path / "site.json"), "--board", board, *more])
    return code, "".join(capsys.readouterr())


def most(holds):
    return sites.most_scales(sites.racks, "esp32", holds)


@pytest.mark.parametrize(
    "cost, expected",
    [
        ({"at": ["scales.module"], "per": "entry"}, 2),
        ({"at": ["scales.sum"], "per": "entry"}, 1),
        ({"at": ["scales.name"], "per": "byte"}, 8),
        ({"at": ["modules.model=mavin"], "per": "site"}, 1),
        ({"at": ["modules.model=tr010"], "per": "site"}, 0),
        ({"at": ["mqtt", "time"], "per": "site"}, 1),
        ({"at": ["modbus.tcp.allow_writes", "modbus.rtu"], "per": "site"}, 0),
        ({"at": ["scales"], "per": "entry", "beside": "time"}, 3),
        ({"at": ["scales"], "per": "entry", "beside": "mqtt"}, 0),
    ],
)
def test_what_a_cost_counts(cost, expected):
    config = {
        "modules": [{"model": "mavin"}, {"model": "mavin"}],
        "scales": [{"module": "a", "name": "料仓"}, {"module": "b", "name": "ab"}, {"sum": [1, 2]}],
        "modbus": {"tcp": {"allow_writes": False}},
        "time": {},
    }
    assert model.count(cost, config) == expected


def test_every_cost_names_keys_that_a_configuration_has():
    for cost in model.load()["costs"].values():
        for path in (each for each in cost["at"] if not each.startswith("board.")):
            *sections, key = path.partition("=")[0].split(".")
            document = {key: None}
            for section in reversed(sections):
                document = {section: [document] if section in ("modules", "scales") else document}
            try:
                sites.checked(document)
            except ConfigError as error:
                assert not any(f'unknown key "{key}"' in each for each in error.problems), path


def test_check_tells_the_three_answers_apart(tmp_path, capsys):
    fitting = most(lambda verdict: verdict.fits)
    code, printed = check(tmp_path, capsys, sites.racks(fitting), ESP32)
    assert code == 0 and "This site fits an ESP32 without PSRAM" in printed
    code, printed = check(tmp_path, capsys, sites.racks(fitting + 1), ESP32)
    assert code == 0 and "too little for scanning, calibrating" in printed
    code, printed = check(tmp_path, capsys, sites.plant(128), ESP32)
    assert code == 1 and "does not fit an ESP32 without PSRAM" in printed
    assert "MQTT (" in printed and "the weighing log (" in printed and "is good" not in printed


def test_the_board_that_it_recommends_holds_the_site(tmp_path, capsys):
    advised = str(judge(sites.checked(sites.plant(128)), "esp32")).split()[-1].rstrip(".")
    code, printed = check(tmp_path, capsys, sites.plant(128), advised)
    assert code == 0 and "This site fits" in printed


def test_a_site_with_no_network_is_for_a_plain_pico(tmp_path, capsys):
    assert "fits a Pico," in check(tmp_path, capsys, sites.racks(1), "pico-max485")[1]
    served = sites.racks(1) | {"http": {}}
    assert "fits a Pico W," in check(tmp_path, capsys, served, "pico-max485")[1]


def test_the_manuals_table_is_the_models():
    assert table.table() in table.DOC.read_text("utf-8"), "run `make docs`"


@pytest.mark.parametrize("name", sites.PLAIN_ESP32)
def test_check_says_that_the_promised_sites_fit_a_plain_esp32(tmp_path, capsys, name):
    code, printed = check(tmp_path, capsys, sites.PLAIN_ESP32[name], ESP32)
    assert code == 0 and "This site fits" in printed


def test_it_says_when_set_up_may_pause_the_services():
    def words(document):
        return str(judge(sites.checked(document), "esp32"))

    assert "pause" in words(sites.singles(4)) and "pause" not in words(sites.racks(1))


def test_inputs_ethernet_and_the_release_are_counted(tmp_path, capsys):
    def spare_kb(document, board, *more):
        printed = check(tmp_path, capsys, document, board, *more)[1]
        return int(re.search(r"about (\d+) KB to spare", printed)[1])

    served, board = sites.racks(1) | {"http": {}}, "pico-max485-relays"
    plain_kb = spare_kb(served, board)
    assert spare_kb(served, board, "--micropython", "1.29.0") == plain_kb
    assert spare_kb(served, board, "--micropython", "1.28") == plain_kb + 12
    assert spare_kb(served, "w5500-evb-pico") < plain_kb
    wired = sites.checked(served | {"inputs": [{"input": "input_1", "scale": 1, "action": "tare"}]})
    assert judge(wired, "pico-w").shares["inputs"] > 3000
    code, printed = check(tmp_path, capsys, served, board, "--micropython", "new")
    assert code == 1 and "such as 1.28" in printed


@pytest.mark.parametrize(
    "chip, flags, code, words",
    [
        ({"platform": "esp32", "system_free": 31_000}, ["--check"], 1, "does not fit an ESP32"),
        ({"platform": "esp32", "system_free": 31_000}, [], 0, "does not fit an ESP32"),
        ({"platform": "esp32", "system_free": 4_000_000}, ["--check"], 0, "with PSRAM has room"),
        ({"platform": "rp2", "micropython": "1.28.0"}, [], 0, "fits a Pico W"),
    ],
)
def test_config_put_judges_by_the_gateways_board(
    tmp_path, capsys, monkeypatch, chip, flags, code, words
):
    accepted = {"checked": True, "problems": [], "warnings": []}
    gateway = SimpleNamespace(request=lambda method, *_: chip if method == "GET" else accepted)
    monkeypatch.setattr(client, "connect", lambda _: nullcontext(gateway))
    (tmp_path / "site.json").write_text(json.dumps(sites.plant(100)))
    assert main(["config", "put", str(tmp_path / "site.json"), "--url", "x", *flags]) == code
    assert words in "".join(capsys.readouterr())


@pytest.mark.parametrize("port, code", [("rs485_1", 0), ("rs485_9", 1)])
def test_config_put_checks_on_the_pc_what_the_board_has_no_room_for(
    tmp_path, capsys, monkeypatch, port, code
):
    status = {"platform": "esp32", "board": "lilygo-t-can485", "micropython": "1.28.0"}
    unchecked = {"checked": False, "problems": [], "warnings": ["it is too large to check"]}
    gateway = SimpleNamespace(request=lambda method, *_: status if method == "GET" else unchecked)
    monkeypatch.setattr(client, "connect", lambda _: nullcontext(gateway))
    (tmp_path / "site.json").write_text(json.dumps(sites.singles(1)).replace("rs485_1", port))
    assert main(["config", "put", str(tmp_path / "site.json"), "--url", "x", "--check"]) == code
    printed = "".join(capsys.readouterr())
    assert ("rs485_9" if code else "is good") in printed and "too large" not in printed


@pytest.mark.parametrize(
    "more, release, words",
    [({"ethernet": {}}, "1.28", "has no Ethernet"), ({}, "1.24", "1.25 or"), ({}, "1.26", "USB")],
)
def test_check_warns_of_what_the_board_cannot_do(tmp_path, capsys, more, release, words):
    (tmp_path / "site.json").write_text(json.dumps(sites.singles(1) | more))
    flags = ["--board", "m5-stamplc", "--micropython", release]
    assert main(["check", str(tmp_path / "site.json"), *flags]) == 0
    assert words in capsys.readouterr().err
