"""The Wi-Fi task, one second at a time, on fakes of both ports' WLAN."""

import importlib
import types
from types import SimpleNamespace

import pytest

from support.fake_wlan import WPA2
from weighgate_fw.start import networks

PLANT = {"ssid": "plant", "password": "plant password"}
WRONG = {"ssid": "plant", "password": "a wrong one"}


@types.coroutine
def pause(delay_ms):
    yield delay_ms


def fail(*arguments, **keywords):
    raise OSError("Wifi Internal Error")


class Board:
    def __init__(self, air, settings, secrets=None):
        self.air = air
        self.button = False
        self.errors = []
        self.gateway = SimpleNamespace(
            config={"wifi": settings} if settings else {},
            secrets={"ap_password": "this-board-only"} if secrets is None else secrets,
            platform=SimpleNamespace(
                name=air.chip, unique_id=lambda: "e6614103e7a1b2c3", button_held=lambda: self.button
            ),
            errors=SimpleNamespace(note=lambda source, text: self.errors.append(text)),
            status_parts=[],
            cable=None,
            portal=None,
        )
        self.wifi = importlib.import_module("weighgate_fw.net.wifi")
        self.wifi.sleep_ms = pause
        self.task = self.wifi.run(self.gateway)

    def run_for(self, seconds):
        until_s = self.air.now_s + seconds
        while self.air.now_s < until_s:
            self.air.now_s += self.task.send(None) / 1000
        (part,) = self.gateway.status_parts
        return part()["wifi"]


def test_joins_by_dhcp_with_power_saving_off(air):
    status = Board(air, PLANT).run_for(5)
    assert (status["connected"], status["address"], status["rssi_dbm"]) == (True, "10.0.0.77", -61)
    assert not air.station.saves_power
    assert air.names_at_start["hostname"] == status["hostname"] == "weighgate-a1b2c3"


def test_the_radio_can_be_powered_before_any_task_runs(air):
    board = Board(air, PLANT)
    board.wifi.start(board.gateway)
    assert air.station.is_active
    assert board.run_for(5)["connected"] and air.attempts_s == [0]


@pytest.mark.parametrize(
    "board, section", [({}, "wifi"), ({}, "setpoints"), ({"ethernet": {}}, "")]
)
def test_only_a_pico_w_that_switches_nothing_polls_before_its_radio_starts(air, board, section):
    gateway = SimpleNamespace(
        platform=SimpleNamespace(name=air.chip, board=board), config={section: []}
    )
    assert networks.may_follow_wire(gateway) == ((air.chip, section) == ("rp2", "wifi"))


def test_stays_joined_without_an_access_point(air):
    board = Board(air, PLANT)
    assert board.run_for(1000)["connected"]
    assert (air.attempts_s, air.broadcast, board.errors) == ([0], [], [])


def test_host_name_and_country_are_set_before_the_radio_starts(air):
    Board(air, {**PLANT, "hostname": "silo-3", "country": "DE"}).run_for(1)
    assert air.names_at_start == {"hostname": "silo-3", "country": "DE"}


def test_a_country_reaches_the_radio_or_the_user_is_told(air):
    board = Board(air, {**PLANT, "country": "DE"})
    assert board.run_for(5)["connected"]
    outcomes = {"rp2": ("DE", []), "esp32": (None, ["an ESP32 ignores country"])}
    assert (air.radio_country, board.errors) == outcomes[air.chip]


@pytest.mark.parametrize(
    "given, expected",
    [
        ({}, ("255.255.255.0", "0.0.0.0", "0.0.0.0")),
        ({"gateway": "10.1.1.1"}, ("255.255.255.0", "10.1.1.1", "10.1.1.1")),
        ({"netmask": "255.0.0.0", "dns": "10.9.9.9"}, ("255.0.0.0", "0.0.0.0", "10.9.9.9")),
    ],
)
def test_fixed_address(air, given, expected):
    assert Board(air, {**PLANT, "ip": "10.1.1.5", **given}).run_for(5)["address"] == "10.1.1.5"
    assert air.station.fixed[1:] == expected


def test_without_settings_it_opens_its_own_wpa2_network(air):
    status = Board(air, None).run_for(1)["access_point"]
    assert air.broadcast == [("weighgate-a1b2c3", WPA2[air.chip], "this-board-only")]
    assert (status["active"], status["address"]) == (True, "192.168.4.1")


@pytest.mark.parametrize("secrets", [{}, {"ap_password": ""}, {"ap_password": 12345678}])
def test_without_a_password_of_its_own_it_opens_nothing(air, secrets):
    status = Board(air, None, secrets).run_for(100)["access_point"]
    assert air.broadcast == []
    assert "weighgate deploy" in status["problem"]


@pytest.mark.parametrize("air", ["esp32"], indirect=True)
def test_an_access_point_that_takes_settings_only_while_on_is_secured_at_once(air):
    air.station.active(True)
    assert Board(air, None).run_for(1)["access_point"]["active"]
    assert air.access_point.settings == ("weighgate-a1b2c3", WPA2["esp32"], "this-board-only")


def test_an_access_point_that_cannot_be_secured_does_not_stay_on(air):
    air.access_point.config = fail
    assert "refuses" in Board(air, None).run_for(100)["access_point"]["problem"]
    assert not air.access_point.is_active and len(air.broadcast) == 1


def test_the_button_opens_the_access_point_beside_the_network(air):
    board = Board(air, PLANT)
    board.run_for(6)
    board.button = True
    board.run_for(1)
    board.button = False
    status = board.run_for(1000)
    assert status["connected"] and status["access_point"]["active"]
    assert board.errors == []


def test_the_button_does_nothing_later(air):
    board = Board(air, PLANT)
    board.run_for(11)
    board.button = True
    assert not board.run_for(10)["access_point"]["active"]


@pytest.mark.parametrize(
    "settings, problem", [(WRONG, "wrong password"), ({**PLANT, "ssid": "typo"}, "not found")]
)
def test_wrong_settings_bring_the_access_point_back_while_it_retries(air, settings, problem):
    board = Board(air, settings)
    status = board.run_for(32)
    assert problem in status["problem"] and status["access_point"]["active"]
    assert air.broadcast == [("weighgate-a1b2c3", WPA2[air.chip], "this-board-only")]
    board.run_for(3600)
    assert air.attempts_s[-1] > air.now_s - 30
    assert len(board.errors) == 1


def test_it_retries_less_often_while_a_phone_is_on_the_access_point(air):
    board = Board(air, WRONG)
    board.run_for(35)
    air.phones, air.attempts_s[:-1] = 1, []
    board.run_for(600)
    assert 4 <= len(air.attempts_s) <= 6


def test_a_short_outage_is_bridged_without_the_access_point(air):
    board = Board(air, PLANT)
    board.run_for(10)
    networks, air.networks = air.networks, {}
    assert not board.run_for(0)["connected"]
    assert not board.run_for(120)["connected"]
    air.networks = networks
    assert board.run_for(30)["connected"]
    assert air.broadcast == []


def test_after_a_long_outage_all_is_as_before(air):
    board = Board(air, {**PLANT, "ip": "10.1.1.5"})
    board.run_for(10)
    networks, air.networks = air.networks, {}
    assert board.run_for(86_400)["access_point"]["active"]
    air.networks = networks
    status = board.run_for(30)
    assert (status["address"], status["problem"]) == ("10.1.1.5", None)
    assert not air.access_point.is_active
    assert not air.station.saves_power
    assert air.default_route is air.station or air.chip == "esp32"


def test_the_access_point_stays_until_the_phone_leaves(air):
    networks, air.networks = air.networks, {}
    board = Board(air, PLANT)
    board.run_for(40)
    air.phones, air.networks = 1, networks
    status = board.run_for(300)
    assert status["connected"] and status["access_point"]["active"]
    air.phones = 0
    assert not board.run_for(2)["access_point"]["active"]


@pytest.mark.parametrize("method", ["active", "config", "connect"])
def test_a_radio_that_raises_is_tried_again(air, method):
    setattr(air.station, method, fail)
    board = Board(air, PLANT)
    assert board.run_for(35)["access_point"]["active"]
    assert "Wifi Internal Error" in board.errors
    delattr(air.station, method)
    assert board.run_for(30)["connected"]


def test_an_access_point_that_fails_to_start_is_tried_again_and_so_is_the_network(air):
    air.access_point.active = fail
    board = Board(air, PLANT)
    board.button = True
    assert board.run_for(10)["connected"]
    del air.access_point.active
    board.run_for(1)
    assert air.access_point.is_active


def test_a_restarted_task_keeps_the_link(air):
    board = Board(air, PLANT)
    board.run_for(10)
    board.task = board.wifi.run(board.gateway)
    assert board.run_for(1)["connected"]
    assert air.attempts_s == [0]


def test_the_code_that_joins_is_kept_only_while_it_has_work(air):
    board, dropped = Board(air, PLANT), []
    board.wifi.unload = lambda unwanted, for_good: dropped.append(air.now_s)
    board.run_for(100)
    assert dropped == [3]
    networks, air.networks = air.networks, {}
    assert board.run_for(2)["problem"] == "the connection was lost"
    air.networks = networks
    assert board.run_for(30)["connected"] and len(dropped) == 2


def test_without_room_for_that_code_it_tries_again(air):
    board = Board(air, PLANT)
    board.run_for(20)
    networks, air.networks = air.networks, {}
    load, board.wifi.load = board.wifi.load, lambda name: bytearray(1 << 60)
    with pytest.raises(MemoryError):
        board.run_for(2)
    assert not board.run_for(0)["connected"]
    board.wifi.load, air.networks = load, networks
    board.task = board.wifi.run(board.gateway)
    assert board.run_for(30)["connected"]
