"""The `network` module of the Pico W and of the ESP32, with the habits in which they differ."""

from types import SimpleNamespace

STA, AP = 0, 1
JOIN_S = 3
WPA2 = {"rp2": 0x00400004, "esp32": 3}
_STATUS = {  # idle, connecting, no network, wrong password
    "rp2": (0, 1, -2, -3),
    "esp32": (1000, 1001, 201, 202),
}


def refuse_no_name_server(fixed):
    """An ESP32's `ifconfig` sets the name server last, and ESP-IDF will not take 0.0.0.0."""
    if fixed[3] == "0.0.0.0":
        raise RuntimeError("Wifi Unknown Error 0x5001")


class Air:
    """What a test sees and changes around the board."""

    def __init__(self, chip):
        self.chip = chip
        self.networks = {}  # name: password
        self.heard = []  # what a scan gives
        self.phones = 0
        self.now_s = 0
        self.broadcast = []  # (name, security, password) each time that the access point came up
        self.attempts_s = []
        self.default_route = None
        self.names = {"hostname": "mpy", "country": "XX"}
        self.names_at_start = None
        self.radio_country = None
        self.interfaces = (Station(self), AccessPoint(self))
        self.station, self.access_point = self.interfaces

    def module(self):
        def wlan(which):
            return self.interfaces[which]

        def setting(key):
            return lambda *value: self.names.update({key: value[0]}) if value else self.names[key]

        wlan.IF_STA, wlan.IF_AP = STA, AP
        return SimpleNamespace(
            WLAN=wlan,
            hostname=setting("hostname"),
            country=setting("country"),
            STAT_NO_AP_FOUND=_STATUS[self.chip][2],
            STAT_WRONG_PASSWORD=_STATUS[self.chip][3],
        )


class Interface:
    PM_NONE = 0

    def __init__(self, air):
        self.air = air
        self.is_active = False
        if air.chip == "esp32":
            self.SEC_WPA2 = WPA2["esp32"]

    def active(self, on=None):
        if on and not self.is_active:
            self.air.names_at_start = self.air.names_at_start or dict(self.air.names)
            if self.air.chip == "rp2":  # the ESP32's port keeps the code, and never reads it
                self.air.radio_country = self.air.names_at_start["country"]
            self.air.default_route = self
            self.came_up()
        if on is False and self.air.default_route is self:
            self.air.default_route = None
        self.is_active = self.is_active if on is None else on
        return self.is_active


class AccessPoint(Interface):
    def __init__(self, air):
        super().__init__(air)
        shared = ("PICO1234", WPA2["rp2"], "picoW123")
        self.settings = shared if air.chip == "rp2" else ("ESP_1234", 0, "")

    def came_up(self):
        self.air.broadcast.append(self.settings)

    def config(self, ssid, security, key):
        if self.air.chip == "esp32" and self.air.station.is_active and not self.is_active:
            raise OSError("Wifi Invalid Mode")
        self.settings = (ssid, security, key)

    def isconnected(self):
        return self.is_active and self.air.phones > 0

    def ifconfig(self):
        return ("192.168.4.1", "255.255.255.0", "192.168.4.1", "0.0.0.0")


class Station(Interface):
    wanted = None
    was_linked = False

    def came_up(self):
        self.saves_power = True
        self.fixed = None

    def config(self, pm):
        self._require_active()
        self.saves_power = pm != self.PM_NONE

    def connect(self, ssid, key):
        self._require_active()
        if self.air.chip == "esp32" and self.wanted:
            raise OSError("Wifi Internal Error")
        self.wanted, self.was_linked = (ssid, key), False
        self.air.attempts_s.append(self.air.now_s)

    def disconnect(self):
        self._require_active()
        self.wanted = None

    def isconnected(self):
        if not (self.is_active and self.wanted in self.air.networks.items()):
            if self.was_linked and self.air.chip == "rp2":
                self.wanted = None  # only the ESP32 tries again by itself
            return False
        self.was_linked = self.air.now_s >= self.air.attempts_s[-1] + JOIN_S
        return self.was_linked

    def status(self, what=None):
        if what == "rssi":
            if not self.isconnected():
                raise OSError("Wifi Not Connected")
            return -61
        idle, connecting, no_network, wrong_password = _STATUS[self.air.chip]
        if not self.wanted:
            return idle
        if self.wanted[0] not in self.air.networks:
            return no_network
        return connecting if self.wanted in self.air.networks.items() else wrong_password

    def ifconfig(self, fixed=None):
        self.fixed = fixed or self.fixed
        if fixed and self.air.chip == "esp32":
            refuse_no_name_server(fixed)
        return self.fixed or ("10.0.0.77", "255.0.0.0", "10.0.0.1", "10.0.0.1")

    def scan(self):
        self._require_active()
        if self.air.chip == "esp32" and self.wanted and not self.isconnected():
            raise OSError("Wifi Invalid State")
        return self.air.heard

    def _require_active(self):
        if not self.is_active:
            raise OSError("Wifi Not Started")
