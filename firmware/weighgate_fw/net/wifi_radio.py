"""Joins the board's Wi-Fi network, and opens the access point while it cannot.

Nothing here waits for the radio: `connect` only starts an attempt, and a look once a second sees
how it went. Attempts and rests alternate for ever. The rest matters, because an ESP32 refuses
`connect` while it is still trying, and because trying disturbs a phone on the access point.
"""

import json

import network

from weighgate.compat import const
from weighgate.ondemand import load, unload
from weighgate_fw.net.access_point import AccessPoint
from weighgate_fw.net.wifi import with_link

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate_fw.gateway import Gateway

_PORTAL = "weighgate_fw.net.portal"
# Times are counted in looks, so that no outage is long enough to wrap a tick counter.
_ATTEMPT_S = const(20)
_REST_S = const(2)
_REST_FOR_PHONE_S = const(120)
_NEVER_JOINED_S = const(30)  # until the access point opens: the settings may be wrong
_OUTAGE_S = const(300)  # the same, with settings that have worked


class Radio:
    def __init__(self, gateway: "Gateway", was_joined: bool = False) -> None:
        self._gateway = gateway
        self._settings = settings = gateway.config.get("wifi") or {}
        name = "weighgate-" + gateway.platform.unique_id()[-6:]
        if not was_joined:
            self._set_names(name)
        wlan = network.WLAN
        self._access_point = AccessPoint(wlan(wlan.IF_AP), name, gateway.secrets.get("ap_password"))
        self.station = wlan(wlan.IF_STA)
        self._stay_open = not settings
        self._patience_s = _OUTAGE_S if was_joined else _NEVER_JOINED_S
        self._station_ready = self._joined = was_joined
        self._trying = False
        self._phase_s = 0  # spent in this attempt, or this rest
        self._problem: "str | None" = None
        self._duties = [self._tend_access_point] + ([self._tend_station] if settings else [])

    def look(self, button_held: bool = False) -> bool:
        """True once the board has joined, and there is nothing else to see to."""
        self._stay_open = self._stay_open or button_held
        for tend in self._duties:
            try:
                tend()
            except (OSError, RuntimeError) as error:  # an ESP32 raises either
                self._note(str(error))
        return self._joined and not (self._stay_open or self._access_point.is_on)

    def status(self) -> "dict[str, Any]":
        return {"wifi": with_link(self._without_link(), self._joined and self.station)}

    def lasting_status(self) -> str:
        """What will not change while the board stays joined, as short JSON."""
        return json.dumps(self._without_link(), separators=(",", ":"))

    def _without_link(self) -> "dict[str, Any]":
        access_point = self._access_point
        return {
            "ssid": self._settings.get("ssid"),
            "hostname": network.hostname(),
            "problem": self._problem,
            "access_point": {
                "ssid": access_point.name,
                "active": access_point.is_on,
                "address": access_point.wlan.ifconfig()[0] if access_point.is_on else None,
                "problem": access_point.problem,
            },
        }

    def _set_names(self, name: str) -> None:
        """A Pico W reads them when its radio starts."""
        gateway, settings = self._gateway, self._settings
        if gateway.cable is None:  # else the cable has named the board
            network.hostname(settings.get("hostname", name))
        if "country" in settings:
            network.country(settings["country"])
            if gateway.platform.name == "esp32":
                gateway.errors.note("wifi", "an ESP32 ignores country")

    def _tend_access_point(self) -> None:
        access_point = self._access_point
        if self._stay_open or not self._patience_s:
            if not access_point.is_on and not access_point.problem:
                access_point.switch(True)
                if self._gateway.platform.name == "rp2":
                    self._station_ready = False  # it routes through whichever came up last
        elif access_point.is_on and not access_point.in_use():
            access_point.switch(False)

    def tend_portal(self) -> None:
        """Phones look for one only on port 80."""
        gateway, access_point = self._gateway, self._access_point
        http: Any = gateway.config.get("http")
        if gateway.portal and not access_point.is_on:
            gateway.portal.is_open, gateway.portal = False, None
            unload(lambda name: name == _PORTAL)
        elif not gateway.portal and http and http["port"] == 80 and access_point.in_use():
            portal = load(_PORTAL).Portal(gateway, access_point.wlan.ifconfig()[0])
            gateway.spawn("wifi", portal.run)
            gateway.portal = portal

    def _tend_station(self) -> None:
        self._phase_s += 1
        self._patience_s = max(self._patience_s - 1, 0)
        if not self._station_ready:
            self._start_station()
        elif (self._trying or self._joined) and self.station.isconnected():
            self._joined, self._trying, self._problem = True, False, None
            self._patience_s = _OUTAGE_S
        elif self._joined:
            self._give_up("the connection was lost")
        elif self._trying:
            if self._phase_s >= _ATTEMPT_S:
                self._give_up(self._why_not())
        elif self._phase_s >= (_REST_FOR_PHONE_S if self._access_point.in_use() else _REST_S):
            self._connect()

    def _start_station(self) -> None:
        station, settings = self.station, self._settings
        if self._joined or self._trying:
            self._give_up(self._problem)  # type: ignore[arg-type]  # unchanged, so not noted
            return
        if station.active():
            station.active(False)
        station.active(True)
        station.config(pm=station.PM_NONE)
        if "ip" in settings:
            from weighgate_fw.net.fixed_address import fix_address

            fix_address(station, settings)
        self._station_ready = True
        self._connect()

    def _connect(self) -> None:
        self._trying, self._phase_s = True, 0
        self.station.connect(self._settings["ssid"], self._settings["password"])

    def _give_up(self, problem: str) -> None:
        self._joined, self._trying, self._phase_s = False, False, 0
        self._note(problem)
        self.station.disconnect()

    def _why_not(self) -> str:
        status = self.station.status()
        if status == network.STAT_NO_AP_FOUND:
            return "network not found (it must offer 2.4 GHz)"
        if status == network.STAT_WRONG_PASSWORD:
            return "wrong password"
        return "could not join; check the password, the signal and DHCP"

    def _note(self, problem: str) -> None:
        if problem != self._problem:  # once, so that a long outage does not flush other errors
            self._problem = problem
            self._gateway.errors.note("wifi", problem)
