"""An ESP32's Ethernet port. Its driver has its own task, so nothing here waits for the cable."""

import machine
import network

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.shapes import EthernetPins

_W5500_ADDRESS = 1  # required, though the chip has only one PHY


class Ethernet:
    def __init__(self, pins: "EthernetPins") -> None:
        """Once only: after a failure, a second `network.LAN` would find half a driver."""
        self.interface = _open_w5500(pins) if pins["chip"] == "w5500" else _open_lan8720(pins)
        self._has_link = False

    def has_link(self, by_dhcp: bool) -> bool:
        # Not `isconnected`. A fixed address without a router never counts as got, and up to
        # MicroPython 1.28 the Wi-Fi station's events read as the cable's start or stop.
        state = self.interface.status()
        if state in (network.ETH_CONNECTED, network.ETH_GOT_IP, network.ETH_DISCONNECTED):
            self._has_link = state != network.ETH_DISCONNECTED
        if not by_dhcp:
            return self._has_link
        # A lease is dropped with the link.
        return state == network.ETH_CONNECTED or self.interface.ifconfig()[0] != "0.0.0.0"


# The stub of `LAN` lacks this port's keywords, which are those of its network_lan.c.
def _open_w5500(pins: "EthernetPins") -> "Any":
    sck, mosi, miso = (machine.Pin(pins[name]) for name in ("sck", "mosi", "miso"))
    return network.LAN(  # type: ignore[call-arg, unused-ignore]
        phy_type=network.PHY_W5500,
        phy_addr=_W5500_ADDRESS,
        spi=machine.SPI(pins["spi"], sck=sck, mosi=mosi, miso=miso),
        cs=machine.Pin(pins["cs"]),
        int=machine.Pin(pins["interrupt"]),
        reset=machine.Pin(pins["reset"]),
    )


def _open_lan8720(pins: "EthernetPins") -> "Any":
    return network.LAN(  # type: ignore[call-arg, unused-ignore]
        phy_type=network.PHY_LAN8720,
        phy_addr=pins["address"],
        mdc=machine.Pin(pins["mdc"]),
        mdio=machine.Pin(pins["mdio"]),
        ref_clk=machine.Pin(pins["clock_out"]),
        ref_clk_mode=machine.Pin.OUT,
    )
