"""Keeps the board on its cable, and gives the user a way in when its address is of no use.

The drivers bring a link back by themselves; a look once a second only sees how things stand. A
configured board never gives up its address, or starts its radio, unless its button asks for that.
"""

import binascii

import network

from weighgate.compat import const, sleep_ms
from weighgate.ondemand import load
from weighgate_fw.net.fixed_address import fix_address

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.shapes import AddressConfig
    from weighgate_fw.gateway import Gateway

_LOOK_EVERY_MS = const(1000)
_BUTTON_S = const(10)  # held through power-up, these boards' button starts the boot loader
_LINK_S = const(5)  # for the two ends to agree on a speed
_ADDRESS_S = const(30)  # a managed switch may pass nothing for that long
# A laptop that finds no DHCP server takes an address in this network by itself (RFC 3927).
_SERVICE_ADDRESS: "AddressConfig" = {"ip": "169.254.4.1", "netmask": "255.255.0.0"}


class Cable:
    def __init__(self, gateway: "Gateway") -> None:
        self._gateway = gateway
        self._settings = gateway.config.get("ethernet", {})
        self.address: str | None = None  # while the cable can be used
        self._port: Any = None
        self._has_link = self._way_in_is_open = False
        self._waited_s = 0  # for a link, or for an address on it
        self._looks = 0  # counted only as far as they matter
        self._problem: str | None = None
        self._set_hostname()
        adapter = "weighgate_fw.adapters.%s_ethernet" % gateway.platform.name
        board = gateway.platform.board
        assert board is not None
        # The clock that an ESP32 gives out is unstable while its radio is on (erratum CLK-3.22).
        self._radio_disturbs = "clock_out" in board["ethernet"]
        try:
            self._port = load(adapter).Ethernet(board["ethernet"])
        except (OSError, ValueError, AttributeError) as error:
            self._note("its chip does not start; check the profile and the image (%s)" % error)

    def interface(self) -> "Any":
        """None unless it is connected."""
        return self._port.interface if self.address else None

    def look(self) -> None:
        try:
            if self._port:
                self._tend_link()
        except (OSError, RuntimeError) as error:  # an ESP32 raises either
            self.address = None
            self._note(str(error))
        if self._looks <= _ADDRESS_S and not self._way_in_is_open:
            self._looks += 1
            if self._needs_way_in():
                self._way_in_is_open = True
                self._open_way_in()

    def status(self) -> "dict[str, Any]":
        mac = self._port and self._port.interface.active() and self._port.interface.config("mac")
        return {
            "ethernet": {
                "link": self._has_link,
                "connected": self.address is not None,
                "address": self.address,
                "dhcp": "ip" not in self._settings,
                "hostname": network.hostname(),
                "mac": binascii.hexlify(mac, ":").decode() if mac else None,
                "problem": self._problem,
            }
        }

    def _set_hostname(self) -> None:
        """A board has one, for the cable and the radio."""
        name = "weighgate-" + self._gateway.platform.unique_id()[-6:]
        name = self._gateway.config.get("wifi", {}).get("hostname", name)
        network.hostname(self._settings.get("hostname", name))

    def _tend_link(self) -> None:
        interface, by_dhcp = self._port.interface, "ip" not in self._settings
        if not interface.active():  # at first, and whenever a Pico's driver has given up
            port, self._port = self._port, None  # a start that fails takes seconds: only try once
            interface.active(True)
            self._port = port
            if not by_dhcp:
                fix_address(interface, self._settings)
        had_link, self._has_link = self._has_link, self._port.has_link(by_dhcp)
        address = interface.ifconfig()[0]
        self.address = address if self._has_link and address != "0.0.0.0" else None
        if self._radio_disturbs and (self._way_in_is_open or "wifi" in self._gateway.config):
            return self._note(
                "this board's Ethernet is unreliable beside Wi-Fi; use only one of the two"
            )
        if self.address or had_link != self._has_link:
            self._waited_s, self._problem = 0, None
        self._waited_s = min(self._waited_s + 1, _ADDRESS_S)
        if not self._has_link and (had_link or self._waited_s > _LINK_S):
            self._note("no link; check the cable and the switch")
        elif self._has_link and self._waited_s == _ADDRESS_S:
            self._note("no DHCP server answers; give the gateway a fixed address")

    def _needs_way_in(self) -> bool:
        if self._looks <= _BUTTON_S:
            return self._gateway.platform.button_held()
        is_being_set_up = not self._gateway.config["modules"]
        return self._looks > _ADDRESS_S and is_being_set_up and not self.address and _has_radio()

    def _open_way_in(self) -> None:
        """Until the next restart."""
        gateway = self._gateway
        if not _has_radio():
            self._settings = _SERVICE_ADDRESS
            if self._port:
                fix_address(self._port.interface, _SERVICE_ADDRESS)
        elif "wifi" not in gateway.config:  # else the radio is on, and minds the button itself
            gateway.spawn("wifi", load("weighgate_fw.net.wifi").run, gateway)

    def _note(self, problem: str) -> None:
        if problem != self._problem:  # once, so that a long outage does not flush other errors
            self._problem = problem
            self._gateway.errors.note("ethernet", problem)


def _has_radio() -> bool:
    return hasattr(network, "WLAN")


def start(gateway: "Gateway") -> Cable:
    """Call it before the wire runs: an ESP32's driver holds callbacks up for as much as 4 s."""
    if gateway.cable is None:  # else the task crashed, and goes on where it was
        cable = gateway.cable = Cable(gateway)
        gateway.status_parts.append(cable.status)
        cable.look()
    return gateway.cable


async def run(gateway: "Gateway") -> None:
    cable = start(gateway)
    while True:
        await sleep_ms(_LOOK_EVERY_MS)
        cable.look()
