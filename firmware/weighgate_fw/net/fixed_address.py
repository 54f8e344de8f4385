"""Gives the radio or the cable an address of its own, in place of DHCP."""

from weighgate.heap import dropped_after_start

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.shapes import AddressConfig


def fix_address(interface: "Any", settings: "AddressConfig") -> None:
    """`settings` is a `wifi` or `ethernet` section that has an `ip`."""
    router = settings.get("gateway", "0.0.0.0")
    netmask, name_server = settings.get("netmask", "255.255.255.0"), settings.get("dns", router)
    try:
        interface.ifconfig((settings["ip"], netmask, router, name_server))
    except RuntimeError:  # an ESP32 takes the address, and then refuses to have no name server
        if name_server != "0.0.0.0":
            raise


dropped_after_start(__name__)
