"""After the restart: did the new version start, and what does the board see?"""

import time
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from typing import Any

from weighgate_tools import live_view, usb_device
from weighgate_tools.client import Client, Unreachable
from weighgate_tools.errors import UserError
from weighgate_tools.usb_link import UsbLink

_ASK_EVERY_S = 0.5
_GLANCE_S = 3
_SHARE_FOR_SETTLING = 0.25  # of the time-out: for modules to answer and Wi-Fi to join

Json = dict[str, Any]


def require_rest(device: str) -> None:
    """A board that does not answer may have no weighgate yet, or may need this update."""
    busy = None
    with suppress(UserError), closing(UsbLink(device)) as link:
        busy = Client(link.exchange, _GLANCE_S).request("GET", "/api/status").get("busy")
    if busy:
        raise UserError(f"nothing was changed: {live_view.printable(busy)}, or give --force")


def after_restart(device: str, serial_number: str | None, bundle: str, timeout_s: float) -> None:
    settle_s = timeout_s * _SHARE_FOR_SETTLING
    after_trial(device, serial_number, timeout_s, lambda gateway: report(gateway, bundle, settle_s))


def after_trial(
    device: str,
    serial_number: str | None,
    timeout_s: float,
    then: Callable[[Client], None] = lambda gateway: None,
) -> None:
    """Wait until the new version is accepted, or the old one runs again."""
    deadline = time.monotonic() + timeout_s
    printed: list[str] = []
    while time.monotonic() < deadline:
        time.sleep(_ASK_EVERY_S)
        try:
            # Each restart takes the USB device away, and a trial may bring several.
            with closing(UsbLink(usb_device.find_again(device, serial_number))) as link:
                link.on_log = printed.append
                gateway = Client(link.exchange, timeout_s * _SHARE_FOR_SETTLING)
                if not gateway.request("GET", "/api/status")["install"]["on_trial"]:
                    return then(gateway)
        except Unreachable:
            continue
    last_words = "".join(f"\n  {live_view.printable(line)}" for line in printed[-12:] if line)
    raise UserError(
        f"the board has not started after {timeout_s:g} s (docs/install.md, Recovery)."
        + (f" It printed:{last_words}" if last_words else "")
    )


def report(gateway: Client, bundle: str, settle_s: float) -> None:
    status, modules = _once_settled(lambda path: gateway.request("GET", path), settle_s)
    scales = gateway.request("GET", "/api/scales")["scales"]
    install = status["install"]
    print(f"Running weighgate {status['version']} ({install['bundle']})")
    for line in (*_networks(status), *_findings(status, modules)):
        print(live_view.printable(line))
    print("\n".join(live_view.table(scales)))
    if install["bundle"] != bundle:
        reason = install["failed"]["reason"] if install["failed"] else "the flash is full"
        raise UserError(f"the new version failed to start, so the old one runs again: {reason}")


def _once_settled(get: Callable[[str], Json], settle_s: float) -> tuple[Json, list[Json]]:
    deadline = time.monotonic() + settle_s
    while True:
        status, modules = get("/api/status"), get("/api/modules")["modules"]
        wifi = status["wifi"]
        joining = wifi and wifi["ssid"] and not wifi["connected"] and not wifi["problem"]
        cable = status.get("ethernet")
        joining = joining or cable and not cable["connected"] and not cable["problem"]
        unheard = [each for each in modules if each["state"] != "online" and not each["last_error"]]
        if not (joining or unheard) or time.monotonic() > deadline:
            return status, modules
        time.sleep(_ASK_EVERY_S)


def _networks(status: Json) -> Iterator[str]:
    cable, wifi = status.get("ethernet"), status["wifi"]
    if cable:
        state = f"http://{cable['address']}/" if cable["connected"] else cable["problem"]
        yield f"Ethernet {cable['mac'] or 'port'}: {state or 'no address yet'}"
    if wifi:
        yield from _radio(wifi)
    elif not cable:
        yield "Network: this board has no radio"


def _radio(wifi: Json) -> Iterator[str]:
    if wifi["connected"]:
        addresses = f"http://{wifi['address']}/ or http://{wifi['hostname']}.local/"
        yield f"Wi-Fi {wifi['ssid']}: joined at {wifi['rssi_dbm']} dBm, {addresses}"
    elif wifi["ssid"]:
        yield f"Wi-Fi {wifi['ssid']}: {wifi['problem'] or 'not joined yet'}"
    own = wifi["access_point"]
    state = f"on, http://{own['address']}/" if own["active"] else own["problem"] or "off"
    yield f"Access point {own['ssid']}: {state}"


def _findings(status: Json, modules: list[Json]) -> Iterator[str]:
    for problem in status["config_problems"]:
        yield f"Configuration: {problem}"
    for error in status["errors"]:
        yield f"Error in {error['source']}: {error['message']}"
    for module in modules:
        why = f", {module['last_error']}" if module["state"] != "online" else ""
        yield f"Module {module['name']}: {module['state']}{why if module['last_error'] else ''}"
