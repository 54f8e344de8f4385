"""A W5500 beside an RP2040. Starting it takes 0.4 s, during which the wire's callbacks run."""

import machine
import network

from weighgate.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.shapes import EthernetPins

_SPI_HZ = const(20_000_000)


class Ethernet:
    def __init__(self, pins: "EthernetPins") -> None:
        sck, mosi, miso = (machine.Pin(pins[name]) for name in ("sck", "mosi", "miso"))
        spi = machine.SPI(pins["spi"], _SPI_HZ, sck=sck, mosi=mosi, miso=miso)
        controls = (machine.Pin(pins[name]) for name in ("cs", "reset", "interrupt"))
        driver = network.WIZNET5K  # type: ignore[attr-defined, unused-ignore]
        self.interface: Any = driver(spi, *controls)  # the stubs are a Pico W's, which lacks it
        self._has_link = False

    def has_link(self, by_dhcp: bool) -> bool:
        had_link, self._has_link = self._has_link, self.interface.status() != 0
        if by_dhcp and self._has_link and not had_link:
            # The driver never tells lwIP of the cable, so DHCP would wait out its longest pause.
            # Not `ifconfig("dhcp")`, which blocks for longer than the watchdog allows.
            self.interface.ipconfig(dhcp4=True)
        return self._has_link
