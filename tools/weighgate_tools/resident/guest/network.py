"""Stands in for `network`: a radio that joins at once."""

from .machine import nothing

STAT_GOT_IP = 3

country = nothing


def hostname(name: str = "") -> str:
    return "board"


class WLAN:
    IF_STA, IF_AP, PM_NONE = 0, 1, 16
    config = nothing
    _joined = False

    def __init__(self, interface: int) -> None:
        self._is_station = interface == WLAN.IF_STA

    def active(self, *on: bool) -> bool:
        return self.isconnected()

    def connect(self, ssid: str, password: str) -> None:
        WLAN._joined = True

    def isconnected(self) -> bool:
        return self._is_station and WLAN._joined

    def status(self, what: str = "") -> int:
        return -50 if what == "rssi" else STAT_GOT_IP

    def ifconfig(self) -> "tuple[str, ...]":
        return "192.0.2.2", "255.255.255.0", "192.0.2.1", "192.0.2.1"
