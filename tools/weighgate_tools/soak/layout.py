"""The soak's site: all seven variants on two ports, a stream on a third, sums and platforms."""

from weighgate_tools.sim import VARIANTS
from weighgate_tools.soak.outputs import setpoints

# Address, baud rate and format of each variant.
_AT_FACTORY_RATES = (
    (1, 38400, "8N1"),
    (0x11, 19200, "8N1"),
    (0x92, 19200, "8N1"),
    (3, 38400, "7E1"),
    (4, 38400, "8E1"),
    (5, 38400, "7E1"),
    (6, 9600, "8N2"),
)
# Here most modules can hear one another, and a late reply is legible in another's turn.
_FAST_AND_ALIKE = (
    (1, 38400, "8N1"),
    (0x11, 115200, "8N1"),
    (0x92, 115200, "8N1"),
    (3, 115200, "8N1"),
    (4, 115200, "8N1"),
    (5, 115200, "7E1"),
    (6, 115200, "8N1"),
)
_GUARD_COUNTS = 1000


def document() -> dict:
    modules: "list[dict]" = []
    for port, lines in (("plain", _AT_FACTORY_RATES), ("echoing", _FAST_AND_ALIKE)):
        for (model, protocol), (address, baud, format) in zip(VARIANTS, lines):
            entry = {"model": model, "protocol": protocol, "port": port, "address": address}
            entry.update(
                {"name": "%s %s %s" % (port, model, protocol), "baud": baud, "format": format}
            )
            if port == "echoing":
                entry["poll_ms"] = 0
            modules.append(entry)
    modules.append({"name": "streaming mavin", "model": "mavin", "port": "stream", "stream": True})
    scales: "list[dict]" = []
    for entry in modules:
        for channel in range(1, 11 if entry["model"] == "sj101t" else 2):
            scales.append({"id": len(scales) + 1, "module": entry["name"], "channel": channel})
            if len(scales) % 3 == 0:
                scales[-1]["confirm_jump"] = _GUARD_COUNTS
    for members in ([1, 2, 11, 13], [16, 17, 28, 30, 32]):
        scales.append({"id": len(scales) + 1, "sum": members})
    # Four makers' cells, and sixteen on both ports.
    for members in ([3, 12, 14, 15], list(range(4, 11)) + list(range(18, 26)) + [27]):
        scales.append({"id": len(scales) + 1, "sum": members, "capacity": 4_000_000, "interval": 2})
    for scale in scales:
        scale.update({"name": "Scale %d" % scale["id"], "unit": "kg"})
    ports = {"plain": {"echo": False}, "echoing": {"echo": True}}
    site = {"version": 1, "ports": ports, "modules": modules, "scales": scales}
    site["setpoints"] = setpoints([scale["id"] for scale in scales])
    return site


def with_instruments() -> dict:
    """A described transmitter joins each of the two ports, and two indicators have a port each."""
    site = document()
    described = {"model": "modbus", "map": "laumas", "address": 8}
    added = [
        dict(described, port="plain", baud=38400),
        dict(described, port="echoing", baud=115200, poll_ms=0),
        # At the Mavin's rate. Without a checksum, a flipped last digit would pass.
        {"model": "indicator", "protocol": "toledo", "port": "stream 2", "baud": 19200},
        {"model": "indicator", "protocol": "yaohua-a9", "port": "stream 3", "baud": 19200},
    ]
    scales = site["scales"]
    for entry in added:
        name = "%s %s" % (entry["port"], entry["model"])
        site["modules"].append(dict(entry, name=name))
        scales.append({"id": len(scales) + 1, "name": name, "module": name, "unit": "kg"})
    site["setpoints"] = setpoints([scale["id"] for scale in scales])
    return site
