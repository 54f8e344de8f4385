"""Dresses the firmware on this PC as a board: named ports, and a radio that knows one network."""

from collections.abc import Mapping
from pathlib import Path

_BOARD = """
import asyncio, sys
from weighgate_fw import app
from weighgate_fw.adapters.host import HostPlatform

class WLAN:
    IF_STA, IF_AP, PM_NONE = 0, 1, 0
    login = None
    def __init__(self, interface): pass
    def active(self, on=None): return True
    def config(self, **settings): pass
    def connect(self, *login): self.login = login
    def disconnect(self): self.login = None
    def isconnected(self): return self.login == LOGIN
    def status(self, what=None): return -55
    def ifconfig(self, fixed=None): return ("192.168.4.1",) * 4
    def scan(self): return [(LOGIN[0].encode(), b"", 1, -55, 3, 0), (b"Office", b"", 6, -80, 3, 0)]

class network:
    WLAN = WLAN
    STAT_NO_AP_FOUND, STAT_WRONG_PASSWORD = -2, -3
    name = None
    def hostname(name=None):
        network.name = name or network.name
        return network.name

class Board(HostPlatform):
    board = {"name": "test-board", "ports": DEVICES}
    def open_line(self, port): return super().open_line(DEVICES[port])

def on_free_port(port): return PORTS.get(port, port)

def start_server(serve, bind, port, start=asyncio.start_server, **options):
    return start(serve, bind, on_free_port(port), **options)

from weighgate_fw.net import modbus_tcp, portal
class Server(modbus_tcp.ModbusTcpServer):
    def __init__(self, site, config, *more):
        super().__init__(site, dict(config, port=on_free_port(config["port"])), *more)

modbus_tcp.ModbusTcpServer = Server
portal.Portal._may_listen = lambda self: False  # the access point's address is not this PC's
asyncio.start_server = start_server
sys.modules["network"] = network
app.run(Board(DATA), CONFIG, DATA, console=False)
"""


def start_script(
    devices: Mapping[str, str],
    ports: Mapping[int, int],
    login: tuple[str, str],
    config_path: Path,
    data_dir: Path,
) -> str:
    """Runs in place of the usual start-up. `ports` are the loopback ports for those configured."""
    names = {
        "DEVICES": dict(devices),
        "PORTS": dict(ports),
        "LOGIN": login,
        "CONFIG": str(config_path),
        "DATA": str(data_dir),
    }
    return "".join(f"{name} = {value!r}\n" for name, value in names.items()) + _BOARD
