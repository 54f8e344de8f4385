"""The `modbus` and `http` sections."""

from weighgate.config.section import Section

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.config.ports import Ports

_BAUDS = (1200, 2400, 4800, 9600, 14400, 19200, 38400, 57600, 115200, 230400, 460800, 921600)
_FORMATS = ("8E1", "8O1", "8N2", "8N1", "8E2", "8O2")


def read_modbus(top: Section, ports: "Ports") -> None:
    keys = ("rtu", "tcp", "word_order", "invalid", "coils")
    modbus = top.section("modbus", keys) or Section({}, keys, "modbus", top.problems)
    top.values["modbus"] = modbus.values
    modbus.choice("word_order", ("high-first", "low-first"), "high-first")
    modbus.choice("invalid", ("marker", "last"), "marker")
    if "coils" in modbus.written:
        modbus.choice("coils", ("each-write", "rising-edge"), "each-write")
    rtu = modbus.section("rtu", ("port", "address", "baud", "format"))
    if rtu:
        ports.plc = ports.read_use(rtu)
        rtu.whole("address", 1, 247, 1)
        # Modbus over Serial Line 2.5.1 and 3.2 give these defaults.
        rtu.choice("baud", _BAUDS, 19200)
        rtu.choice("format", _FORMATS, "8E1")
    tcp = modbus.section("tcp", ("port", "bind", "allow_writes"))
    if tcp:
        read_listener(tcp, 502)
        tcp.flag("allow_writes", False)


def read_http(top: Section) -> None:
    http = top.section("http", ("port", "bind", "token"))
    if not http:
        return
    read_listener(http, 80)
    token = http.secret("token")
    if token and (token != token.strip() or min(token.encode()) < 0x20):
        http.note("token cannot be sent in a header; remove outer spaces and control characters")
    tcp, own = top.values["modbus"].get("tcp", {}), http.values
    if "port" in own and own["port"] == tcp.get("port"):
        binds = (own.get("bind", "0.0.0.0"), tcp.get("bind", "0.0.0.0"))
        if binds[0] == binds[1] or "0.0.0.0" in binds:
            http.note("port is %d, and so is modbus.tcp's; change one of them" % own["port"])


def read_listener(section: Section, default_port: int) -> None:
    section.whole("port", 1, 65535, default_port)
    if section.written.get("bind") == "localhost":
        section.keep("bind", "127.0.0.1")
    else:
        section.ipv4("bind")
