"""A cable, and the two drivers that MicroPython has for it, with their habits.

Written from ports/esp32/network_lan.c and network_common.c, and from extmod/network_wiznet5k.c
and network_lwip.c. Time is the caller's: `now_s()` reads it, and `delay(s)` lets callbacks run.
"""

from support.fake_wlan import refuse_no_name_server

NO_ADDRESS = ("0.0.0.0",) * 4
LEASE = ("10.1.0.23", "255.255.0.0", "10.1.0.1", "10.1.0.2")
MAC = bytes.fromhex("02c0ffee0001")
NEGOTIATE_S = 2
INITIALIZED, STARTED, STOPPED, CONNECTED, DISCONNECTED, GOT_IP = range(6)
PHY_LAN8720, PHY_W5500 = 1, 102


class Cable:
    """What a test sees and changes at the far end."""

    def __init__(self, now_s, delay):
        self.now_s, self.delay = now_s, delay
        self.plugged_s = now_s()
        self.has_dhcp = True
        self.has_chip = True
        self.start_fails = False
        self.driver = None
        self.wiring = None
        self.radio_is_on = lambda: False

    def pull(self):
        self.driver and self.driver.catch_up()
        self.plugged_s = None

    def plug(self):
        self.driver.catch_up()
        self.plugged_s = self.now_s()

    def fit_esp32(self, network):
        def lan(**wiring):
            assert self.wiring is None, "a second call would find half a driver"
            self.wiring = wiring
            if not self.has_chip or wiring["phy_type"] == PHY_W5500 and "int" not in wiring:
                raise OSError("esp_eth_driver_install failed")
            self.driver = Lan(self, network)
            return self.driver

        network.LAN, network.PHY_LAN8720, network.PHY_W5500 = lan, PHY_LAN8720, PHY_W5500
        network.ETH_CONNECTED, network.ETH_DISCONNECTED = CONNECTED, DISCONNECTED
        network.ETH_GOT_IP = GOT_IP

    def fit_pico(self, network):
        def wiznet(spi, cs, reset, interrupt):
            self.wiring = {"spi": spi, "cs": cs, "reset": reset, "int": interrupt}
            self.driver = Wiznet(self, network)
            return self.driver

        network.WIZNET5K = wiznet
        del network.WLAN


class Driver:
    def __init__(self, cable, network):
        self.cable, self.network = cable, network
        self.started_s = None
        self.addresses = NO_ADDRESS
        self.is_fixed = False

    def start(self):
        self.started_s = self.cable.now_s()
        self.hostname = self.network.hostname()

    def has_link(self):
        since = (self.started_s, self.cable.plugged_s)
        return None not in since and self.cable.now_s() >= max(since) + NEGOTIATE_S

    def config(self, name):
        assert name == "mac"
        return MAC

    def ifconfig(self, fixed=None):
        self.catch_up()
        if fixed:
            assert isinstance(fixed, tuple), '"dhcp" blocks for ten seconds on a Pico'
            self.addresses, self.is_fixed = fixed, True
        return self.addresses


class Lan(Driver):
    state = INITIALIZED
    was_linked = False
    starts = 0

    def has_link(self):
        """A clock that comes out of the ESP32 fails now and then while its radio is on."""
        is_disturbed = "ref_clk" in self.cable.wiring and self.cable.radio_is_on()
        return super().has_link() and not (is_disturbed and self.cable.now_s() % 20 >= 15)

    def active(self, on=None):
        if on and self.started_s is None:
            self.starts += 1
            if self.cable.start_fails:
                raise OSError("ethernet enable failed")
            self.start()
            self.state = STARTED
            if self.cable.plugged_s is not None:  # it returns only once the two ends agree
                self.started_s = self.cable.plugged_s = self.cable.now_s() - NEGOTIATE_S
                self.state, self.was_linked = CONNECTED, True
        return self.started_s is not None

    def catch_up(self):
        if self.was_linked != self.has_link():
            self.was_linked = self.has_link()
            self.state = DISCONNECTED
            if self.was_linked:
                self.state = GOT_IP if self.is_fixed else CONNECTED
            elif not self.is_fixed:
                self.addresses = NO_ADDRESS
        if self.was_linked and self.addresses == NO_ADDRESS and self.cable.has_dhcp:
            self.addresses, self.state = LEASE, GOT_IP

    def hear_of_wifi(self, event):
        """Up to 1.28 the handler takes an IP event's number for an Ethernet event's."""
        self.catch_up()
        self.state = {"joined": STARTED, "lost": STOPPED, "phone": CONNECTED}[event]

    def status(self):
        self.catch_up()
        return self.state

    def isconnected(self):
        return self.status() == GOT_IP

    def ifconfig(self, fixed=None):
        if fixed:
            self.addresses, self.is_fixed = fixed, True
            if self.was_linked and fixed[2] != "0.0.0.0":  # no event without a router
                self.state = GOT_IP
            refuse_no_name_server(fixed)
        return super().ifconfig()


class Wiznet(Driver):
    """lwIP is never told of the link: it keeps its lease, and asks for one ever more rarely."""

    def active(self, on=None):
        if on is None:
            return self.started_s is not None
        if on and self.started_s is None:
            self.cable.delay(0.41)
            self.start()
            self.addresses, self.is_fixed = NO_ADDRESS, False
            self.ipconfig(dhcp4=True)

    def fail_to_send(self):
        """The driver takes the interface down, and never brings it up again."""
        self.started_s = None

    def ipconfig(self, dhcp4):
        self.is_fixed, self.ask_s, self.pause_s = not dhcp4, self.cable.now_s(), 2

    def catch_up(self):
        while self.active() and not self.is_fixed and self.ask_s <= self.cable.now_s():
            if self.has_link() and self.ask_s >= self.cable.plugged_s and self.cable.has_dhcp:
                self.addresses = LEASE
            self.ask_s, self.pause_s = self.ask_s + self.pause_s, min(2 * self.pause_s, 60)

    def status(self):
        assert hasattr(self, "ask_s"), "the SPI callbacks are registered by `active`"
        return 2 if self.has_link() else 0
