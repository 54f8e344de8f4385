"""The board's own network, for set-up. It has WPA2 and this board's password, or it stays off.

Left to itself an ESP32's would be open, and a Pico W's would use a password that all share.
"""

from weighgate.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_CYW43_WPA2_AES = const(0x00400004)  # the Pico W's WLAN has a name only for WPA and WPA2 mixed
_SHORTEST_PASSWORD = const(8)


class AccessPoint:
    """Make it before the station is active: then an ESP32 refuses settings while it is off."""

    def __init__(self, wlan: "Any", name: str, password: "str | None") -> None:
        self.wlan = wlan
        self.name = name
        self.is_on = False
        self.problem = None
        self._password = password
        if isinstance(password, str) and len(password) >= _SHORTEST_PASSWORD:
            self._secured = self._secure()
        else:
            self.problem = "it has no password; weighgate deploy makes one"

    def switch(self, on: bool) -> None:
        self.wlan.active(on)
        self.is_on = on
        # Where settings are taken only while it is on, they follow before a phone can join.
        if on and not self._secured and not self._secure():
            self.problem = "the radio refuses its password"
            self.switch(False)

    def in_use(self) -> bool:
        return self.is_on and self.wlan.isconnected()

    def _secure(self) -> bool:
        security = getattr(self.wlan, "SEC_WPA2", _CYW43_WPA2_AES)
        try:
            self.wlan.config(ssid=self.name, security=security, key=self._password)
        except OSError:
            return False
        return True
