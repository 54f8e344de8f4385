"""The model's arithmetic and words. `make bench` checks its figures against the emulators."""

import json

import pytest

from weighgate.config import ConfigError
from weighgate_tools import sim
from weighgate_tools.cli import main
from weighgate_tools.fit import model, sites, table
from weighgate_tools.fit.verdict import judge

ESP32 = "lilygo-t-can485"


def check(tmp_path, capsys, document, board):
    (tmp_path / "site.json").write_text(json.dumps(document))
    code = main(["check", str(tmp_path / "site.json"), "--board", board])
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
        for path in cost["at"]:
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


@pytest.mark.parametrize("variant", sim.VARIANTS)
def test_a_plain_esp32_is_said_to_set_up_only_an_sj101t(variant):
    verdict = judge(sites.checked(sites.site([variant])), "esp32")
    assert verdict.runs and verdict.fits == (variant[0] == "sj101t")
