"""Drops on CPython what a board drops after start-up, and puts it back for the next start."""

try:
    from weighgate import lifetime
except ImportError:  # an earlier release, while its answers are recorded
    lifetime = None

# A World has no sockets. A test that wants a server goes on with that part of start-up itself.
_SERVERS = ("Slave", "ModbusTcpServer", "HttpServer", "weighgate_fw.net.wifi")
_dropped = []


def drop(gateway):
    if lifetime:
        gateway.api()  # as on a board that serves HTTP
        _dropped.extend(lifetime.drop_marked())
        for owner, name, function in _dropped:
            if owner.__name__ in _SERVERS:
                setattr(owner, name, function)


def put_back():
    while _dropped:
        setattr(*_dropped.pop())
