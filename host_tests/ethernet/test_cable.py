"""The three Ethernet boards, on fakes of their drivers."""

import asyncio
import socket

import pytest

from support import dropping, fake_lan
from support.api_description import check_reply
from support.world import module, scale
from weighgate.net import outbound

WAVESHARE, KINCONY, PICO = "waveshare-s3-eth-8di-8ro", "kincony-kc868-a2", "w5500-evb-pico"
SITE = {"modules": [module("m", "gm7701", poll_ms=1000)], "scales": [scale(1, "m")]}
FIXED = {"ethernet": {"ip": "10.1.0.50"}}
WIFI = {"wifi": {"ssid": "plant", "password": "plant password"}}

every_board = pytest.mark.parametrize("name", [WAVESHARE, KINCONY, PICO])
both_drivers = pytest.mark.parametrize("name", [KINCONY, PICO])
dhcp_and_fixed = pytest.mark.parametrize("config, ip", [({}, "10.1.0.23"), (FIXED, "10.1.0.50")])


def pulled(board):
    board.cable.pull()


def without_dhcp(board):
    board.cable.has_dhcp = False


def samples_in(board, seconds):
    before = board.get("/api/modules")["modules"][0]["samples"]
    board.run(1000 * seconds)
    return board.get("/api/modules")["modules"][0]["samples"] - before


def press_button(board):
    board.run(3000)
    board.button = True
    board.run(1500)
    board.button = False


@every_board
def test_it_takes_an_address_by_dhcp_with_the_radio_off(boot, name):
    board = boot(name, {})
    status = board.status_after(40)
    assert status["ethernet"] == {
        "link": True,
        "connected": True,
        "address": "10.1.0.23",
        "dhcp": True,
        "hostname": "weighgate-c0ffee",
        "mac": "02:c0:ff:ee:00:01",
        "problem": None,
    }
    assert (status["wifi"], status["errors"], board.radio_is_on()) == (None, [], False)


@pytest.mark.parametrize(
    "name, wiring",
    [
        (
            WAVESHARE,
            {"spi": {"id": 1, "sck": 15, "mosi": 13, "miso": 14}, "cs": 16, "int": 12, "reset": 39}
            | {"phy_type": fake_lan.PHY_W5500, "phy_addr": 1},
        ),
        (
            KINCONY,
            {"mdc": 23, "mdio": 18, "ref_clk": 17, "ref_clk_mode": 3}
            | {"phy_type": fake_lan.PHY_LAN8720, "phy_addr": 0},
        ),
        (
            PICO,
            {"spi": {"id": 0, "sck": 18, "mosi": 19, "miso": 16}, "cs": 17, "int": 21, "reset": 20},
        ),
    ],
)
def test_each_driver_gets_its_boards_pins(boot, name, wiring):
    assert boot(name, {}).cable.wiring == wiring


@both_drivers
@pytest.mark.parametrize(
    "given, expected",
    [({}, ("0.0.0.0", "0.0.0.0")), ({"gateway": "10.1.0.1"}, ("10.1.0.1", "10.1.0.1"))],
)
def test_a_fixed_address_and_a_host_name(boot, name, given, expected):
    board = boot(name, {"ethernet": {"ip": "10.1.0.50", "hostname": "silo-3", **given}})
    status = board.status_after(5)
    assert board.cable.driver.addresses == ("10.1.0.50", "255.255.255.0", *expected)
    assert board.cable.driver.hostname == status["ethernet"]["hostname"] == "silo-3"
    assert status["ethernet"]["connected"] and status["errors"] == []


def test_the_status_is_as_the_api_describes_it(boot):
    board = boot(WAVESHARE, {"weighings": {}})
    board.post("/api/time", {"unix_s": 1_803_816_005})
    board.reboot()
    for path in ("/api/status", "/api/time"):
        check_reply("GET", path, board.request("GET", path))
    assert board.get("/api/status")["time"]["source"] == "battery"


@both_drivers
def test_the_servers_listen_before_there_is_a_link(boot, name):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    boot(name, {"modbus": {"tcp": {"port": port}}}, pulled)
    socket.create_connection(("127.0.0.1", port), 5).close()


@both_drivers
@dhcp_and_fixed
def test_a_pulled_cable_costs_no_sample_and_the_link_returns(boot, name, config, ip):
    board = boot(name, SITE | config)
    board.run(5000)
    with_cable = samples_in(board, 70)
    board.cable.pull()
    assert samples_in(board, 70) >= with_cable > 60
    status = board.status_after(0)
    assert (status["ethernet"]["link"], status["ethernet"]["address"]) == (False, None)
    assert [(each["count"], each["message"][:7]) for each in status["errors"]] == [(1, "no link")]
    assert not board.radio_is_on()
    board.cable.plug()
    link = board.status_after(4)["ethernet"]
    assert (link["address"], link["problem"]) == (ip, None)


@both_drivers
def test_a_cable_that_comes_late_gets_its_address_at_once(boot, name):
    board = boot(name, SITE, pulled)
    assert "no link" in board.status_after(65)["ethernet"]["problem"]
    assert not board.radio_is_on()
    board.cable.plug()
    assert board.status_after(4)["ethernet"]["connected"]


@both_drivers
def test_a_missing_dhcp_server_is_named_and_waited_for(boot, name):
    board = boot(name, SITE, without_dhcp)
    assert board.status_after(20)["ethernet"]["problem"] is None
    link = board.status_after(15)["ethernet"]
    assert link["link"] and not link["connected"] and "no DHCP server" in link["problem"]
    board.cable.has_dhcp = True
    assert board.status_after(35)["ethernet"]["connected"] and not board.radio_is_on()


@dhcp_and_fixed
def test_a_picos_driver_that_gave_up_is_started_again_while_polling_goes_on(boot, config, ip):
    board = boot(PICO, {**SITE, "modules": [module("m", "gm7701", poll_ms=50)], **config})
    board.run(4000)
    undisturbed = samples_in(board, 6)
    board.cable.driver.fail_to_send()
    assert samples_in(board, 6) >= undisturbed - 1 > 100  # the 0.4 s would be eight
    assert board.status_after(0)["ethernet"]["address"] == ip


@dhcp_and_fixed
@pytest.mark.parametrize("event", ["joined", "lost", "phone"])
def test_an_esp32_does_not_take_the_radios_events_for_the_cables(boot, config, ip, event):
    board = boot(WAVESHARE, WIFI | config)
    board.run(5000)
    board.cable.driver.hear_of_wifi(event)
    assert not board.cable.driver.isconnected()
    assert board.status_after(2)["ethernet"]["address"] == ip


def test_wifi_settings_ask_for_the_radio_and_share_the_name(boot):
    status = boot(WAVESHARE, WIFI | {"ethernet": {"hostname": "silo"}}).status_after(6)
    assert status["wifi"]["connected"] and status["ethernet"]["connected"]
    assert status["wifi"]["hostname"] == "silo"


@pytest.mark.parametrize("name", [WAVESHARE, KINCONY])
@pytest.mark.parametrize("wifi", [{}, WIFI])
def test_the_button_opens_the_access_point_beside_a_wrong_address(boot, name, wifi):
    board = boot(name, SITE | FIXED | wifi)
    press_button(board)
    status = board.status_after(3)
    assert status["wifi"]["access_point"]["address"] == "192.168.4.1"
    assert [each[2] for each in board.air.broadcast] == ["ours-only"]
    assert status["ethernet"]["address"] == "10.1.0.50"
    board.reboot()
    board.run(35_000)
    assert not board.air.access_point.is_active


@pytest.mark.parametrize("config, prepare", [(FIXED, lambda board: None), ({}, without_dhcp)])
def test_without_a_radio_the_button_gives_an_address_that_a_laptop_reaches(boot, config, prepare):
    board = boot(PICO, SITE | config, prepare)
    press_button(board)
    board.cable.pull()
    board.run(2000)
    board.cable.plug()
    assert board.status_after(4)["ethernet"]["connected"]
    assert board.cable.driver.addresses[:2] == ("169.254.4.1", "255.255.0.0")
    board.reboot()
    assert board.status_after(5)["ethernet"]["address"] != "169.254.4.1"


@both_drivers
def test_the_button_does_nothing_later(boot, name):
    board = boot(name, SITE | FIXED)
    board.run(11_000)
    board.button = True
    assert board.status_after(25)["ethernet"]["address"] == "10.1.0.50"
    assert not board.radio_is_on()


@pytest.mark.parametrize("prepare", [pulled, without_dhcp])
def test_a_new_board_that_gets_no_address_opens_its_access_point(boot, prepare):
    board = boot(WAVESHARE, {}, prepare)
    assert board.status_after(25)["wifi"] is None
    assert board.status_after(8)["wifi"]["access_point"]["active"]


def test_a_chip_that_does_not_start_is_named_and_the_button_still_helps(boot):
    board = boot(WAVESHARE, SITE, lambda board: setattr(board.cable, "has_chip", False))
    press_button(board)
    status = board.status_after(3)
    assert "its chip does not start" in status["ethernet"]["problem"]
    assert status["wifi"]["access_point"]["active"] and board.site.modules[0].online


def test_a_start_that_failed_is_not_tried_again_beside_the_wire(boot):
    board = boot(KINCONY, SITE, lambda board: setattr(board.cable, "start_fails", True))
    assert board.status_after(10)["ethernet"]["problem"] == "ethernet enable failed"
    assert board.cable.driver.starts == 1


@pytest.mark.parametrize("name, watchdogs_ms", [(KINCONY, [30_000, 8000]), (PICO, [])])
def test_only_an_esp32s_watchdog_is_patient_and_only_until_the_wire_runs(boot, name, watchdogs_ms):
    assert boot(name, SITE).platform.watchdogs_ms == watchdogs_ms


def test_a_broken_configuration_keeps_the_fixed_address(boot):
    board = boot(PICO, FIXED)
    board.config_path.write_text('{"ethernet": {"ip": "10.1.0.50"}, "modules": 7}')
    board.monkeypatch.setattr("weighgate_fw.start.servers._open_http", no_server)
    board.reboot()
    status = board.status_after(4)
    assert status["config_problems"] and status["ethernet"]["address"] == "10.1.0.50"


async def no_server(*_):
    return type("Server", (), {"run": lambda self: asyncio.sleep(0)})()


@pytest.mark.parametrize("name, wifi", [(PICO, {}), (KINCONY, {}), (KINCONY, WIFI)])
def test_mqtt_and_the_time_wait_for_whichever_network_there_is(boot, name, wifi, monkeypatch):
    async def resolve(name, interface):
        return interface.ifconfig()[3]  # the name server that it would ask

    monkeypatch.setattr("weighgate.net.dns.resolve", resolve)
    board = boot(name, SITE | wifi, pulled)
    dropping.put_back()  # as if a feature had asked for `uplink`
    found = board.loop.create_task(outbound.find(board.gateway, "broker", 1883))
    board.run(10_000)
    if wifi:
        assert found.result() == ("10.0.0.1", 1883)
    else:
        assert not found.done() and not board.radio_is_on()
        board.cable.plug()
        board.run(5000)
        assert found.result() == ("10.1.0.2", 1883)


@pytest.mark.parametrize("by_button", [False, True])
def test_the_kinconys_link_fails_beside_its_radio_and_the_cable_is_not_blamed(boot, by_button):
    board = boot(KINCONY, SITE if by_button else SITE | WIFI)
    if by_button:
        press_button(board)
    seen = [board.status_after(2) for _ in range(12)]
    assert {each["ethernet"]["link"] for each in seen} == {True, False}
    (problem,) = {each["ethernet"]["problem"] for each in seen}
    assert "Ethernet is unreliable beside Wi-Fi" in problem
    assert [each["count"] for each in seen[-1]["errors"] if each["source"] == "ethernet"] == [1]


@pytest.mark.parametrize(
    "name, wifi, warns", [(KINCONY, WIFI, True), (KINCONY, {}, False), (WAVESHARE, WIFI, False)]
)
def test_a_check_warns_of_wifi_where_it_disturbs_the_cable(boot, name, wifi, warns):
    reply = boot(name, {}).post("/api/config/check", {"version": 1, **wifi})
    assert any("use only one" in each for each in reply.json.get("warnings", ())) == warns
