"""The walk-through's steps, in its order and with its values."""

import re
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import Browser, ViewportSize, expect
from pymodbus.client import ModbusTcpClient

from weighgate_tools import demo_site
from weighgate_tools.demo_porter import LEGS, TEST_WEIGHT_KG
from weighgate_tools.walk_through.gateway import NETWORK, PASSWORD, PORT, TOKEN, Gateway, running
from weighgate_tools.walk_through.phone import HEIGHT_PX, WIDTH_PX, Phone

# What the technician types, by the page's language.
NAMES = {"en": ("Silo", "Leg {}"), "zh-CN": ("料仓", "支腿 {}")}

_PHONE = ViewportSize(width=WIDTH_PX, height=HEIGHT_PX)
_DESKTOP = ViewportSize(width=1200, height=700)
_PATIENCE_MS = 60_000
_SILO_ID = LEGS + 1
_SILO_ADDRESS = 100 + 4 * (_SILO_ID - 1)
_CHANNELS = 10
_EMPTY_SILO_KG = 180
_CAPACITY_KG = 1500
_CONTENT_KG = 1200
_DEMO_TICK_MS = 50
_DEMO_TICKS = 280  # a whole filling and emptying, for the cards' lines


@dataclass
class Outcome:
    labels: set[str]
    registers: list[int]  # the silo's four, as a PLC has read them


def walk(browser: Browser, language: str, folder: Path) -> Outcome:
    expect.set_options(timeout=_PATIENCE_MS)
    with (
        running(demo_site.make_bus(only_the_silo=True)) as gateway,
        browser.new_context(viewport=_PHONE, locale=language) as context,
    ):
        context.set_default_timeout(_PATIENCE_MS)
        phone = Phone(context.new_page(), language, folder)
        demo_site.load_silo(gateway.bus, _EMPTY_SILO_KG)
        phone.page.goto(gateway.url)
        _join_the_network(phone)
        _find_the_module(phone)
        _name_the_legs(phone)
        _make_the_silo(phone)
        _serve_the_plc(phone)
        _turn_power_up_zero_off(phone)
        _calibrate(phone, gateway)
        registers = _read_as_a_plc(phone, gateway)
        _back_up(phone)
        return Outcome(phone.labels, registers)


def photograph_the_demo(browser: Browser, path: Path) -> None:
    config = {**demo_site.configuration(PORT), "http": {}}
    with (
        running(demo_site.make_bus(), config) as gateway,
        browser.new_context(viewport=_DESKTOP, locale="en") as context,
    ):
        page = context.new_page()
        page.goto(gateway.url)
        silo = page.get_by_role("article", name="Silo", exact=True)
        for tick in range(3 * _DEMO_TICKS):
            demo_site.move_loads(gateway.bus)
            page.wait_for_timeout(_DEMO_TICK_MS)
            if tick > _DEMO_TICKS and re.search(r"1\d{3}\.\d.*Stable", silo.inner_text(), re.S):
                page.screenshot(path=path)
                return
        raise TimeoutError("the demo's silo did not fill")


def _join_the_network(phone: Phone) -> None:
    phone.follow("Start the set-up")
    phone.field("Token").fill(TOKEN)
    phone.confirm("Unlock")
    phone.tick("Join a Wi-Fi network")
    phone.field("Network name").fill(NETWORK)
    phone.field("Password").fill(PASSWORD)


def _find_the_module(phone: Phone) -> None:
    phone.go_on_to("Modules")
    phone.field("How far").select_option(label=phone.label("Factory settings (seconds)"))
    phone.press("Scan")
    done = phone.translate("The scan is done. %s", phone.translate("Found 1 module."))
    expect(phone.page.get_by_text(done)).to_be_visible()
    phone.picture("scan", phone.page.get_by_text(phone.translate("Find modules"), exact=True))
    phone.press("Add")


def _name_the_legs(phone: Phone) -> None:
    phone.go_on_to("Scales")
    phone.press("Show live weights")
    phone.confirm("Save and restart")
    expect(phone.page.locator(".live").first).to_have_text(re.compile(r"\d"))
    phone.label("Name of #%s", 1)  # the text gives one example
    for leg in range(1, LEGS + 1):
        name = phone.page.get_by_label(phone.translate("Name of #%s", leg), exact=True)
        name.fill(NAMES[phone.language][1].format(leg))
    phone.press("Remove the unnamed channels (%s)", _CHANNELS - LEGS)
    phone.field("For all that have no unit").select_option("kg")
    expect(phone.page.locator(".live").last).to_have_text(re.compile(r"\d"))
    phone.picture("legs", phone.page.locator(".entry").first)


def _make_the_silo(phone: Phone) -> None:
    silo, leg_name = NAMES[phone.language]
    phone.press("Add a sum")
    phone.field("Name of #%s", _SILO_ID).fill(silo)
    members = phone.page.get_by_role("group", name=phone.label("Adds up"))
    for leg in range(1, LEGS + 1):
        members.get_by_label(f"#{leg} {leg_name.format(leg)}").check()
    phone.field("Capacity").fill(str(_CAPACITY_KG))
    phone.field("Interval").fill("0.5")
    phone.picture("silo", phone.page.locator(".entry").last)


def _serve_the_plc(phone: Phone) -> None:
    phone.go_on_to("PLC")
    phone.tick("Serve Modbus TCP")
    phone.press("Save")
    phone.confirm("Save and restart")
    expect(phone.page.get_by_role("article")).to_have_count(LEGS + 1)


def _turn_power_up_zero_off(phone: Phone) -> None:
    phone.open_view("Diagnosis")
    expect(phone.page.get_by_role("button", name=phone.translate("Turn it off"))).to_be_visible()
    phone.picture("power-up-zero", height_px=372)
    phone.press("Turn it off")
    phone.confirm("Turn off")
    expect(phone.page.get_by_text(phone.translate("Power-up zero is off."))).to_be_visible()


def _calibrate(phone: Phone, gateway: Gateway) -> None:
    _open_the_silo(phone)
    phone.follow("Calibrate")
    phone.press("Start")
    phone.press("It is empty")
    phone.field("Known weight (%s)", "kg").fill(str(TEST_WEIGHT_KG))
    demo_site.load_silo(gateway.bus, _EMPTY_SILO_KG + TEST_WEIGHT_KG)
    expect(phone.page.get_by_text(phone.label("Or, for a tank or silo"))).to_be_visible()
    expect(phone.page.locator(".deck .ring").last).to_have_text(re.compile(r"2\d%"))
    phone.picture("calibrate", phone.page.locator(".deck"))
    phone.press("The weight is on")
    expect(phone.page.locator("output")).to_have_text(f"{TEST_WEIGHT_KG}.0 kg")
    phone.press("Finish")
    expect(phone.page.locator("main .good")).to_be_visible()


def _read_as_a_plc(phone: Phone, gateway: Gateway) -> list[int]:
    demo_site.load_silo(gateway.bus, _EMPTY_SILO_KG + _CONTENT_KG)
    phone.open_view("Scales")
    phone.page.reload()  # or the cards' lines would show bits of the calibration
    silo = phone.page.get_by_role("article", name=NAMES[phone.language][0], exact=True)
    expect(silo.locator(".weight")).to_have_text(f"{_CONTENT_KG}.0kg")
    expect(silo.get_by_text(phone.label("Stable"), exact=True)).to_be_visible()
    phone.picture("weight", height_px=358)
    phone.open_view("Diagnosis")
    phone.follow("Register map")
    row = phone.page.get_by_role("row").filter(has_text=str(40001 + _SILO_ADDRESS))
    expect(row).to_contain_text(str(10 * _CONTENT_KG))
    with ModbusTcpClient("127.0.0.1", port=gateway.modbus_port) as plc:
        return plc.read_holding_registers(_SILO_ADDRESS, count=4).registers


def _back_up(phone: Phone) -> None:
    phone.open_view("Set-up")
    phone.follow("File")
    with phone.page.expect_download():
        phone.press("Back up the site")


def _open_the_silo(phone: Phone) -> None:
    phone.open_view("Scales")
    silo = phone.page.get_by_role("article", name=NAMES[phone.language][0], exact=True)
    silo.get_by_role("link").first.click()
