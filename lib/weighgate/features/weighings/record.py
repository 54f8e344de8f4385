"""One weighing: 32 bytes in the log, and JSON for HTTP and MQTT.

Big-endian: sequence, count, gross, tare, time (0 for unknown), boot and uptime in four bytes each;
a byte of unit and decimals; a byte of the scale's id less one, with the top bit for "automatic";
and the Modbus CRC.
"""

import json
import struct

from weighgate import units
from weighgate.compat import const
from weighgate.drivers.state import DECIMALS_SHIFT
from weighgate.scales.decimal_text import to_text
from weighgate.wall_clock import iso_time
from weighgate.wire.core import crc16

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.scales.table import ScaleTable

    # Scale id, automatic, gross, tare, state word and uptime in seconds.
    Sample = tuple[int, bool, int, int, int, int]

RECORD_BYTES = const(32)
FORM_AT = const(28)
SCALE_AT = const(29)
_LAYOUT = ">IIiiIIIBB"
_JSON = (
    '{"sequence":%d,"scale":%d,"name":%s,"gross":%s,"tare":%s,"net":%s,"unit":%s,"decimals":%d,'
    '"time":%s,"boot":%d,"uptime_s":%d,"count":%d,"trigger":"%s","series":"%06x-%d"%s%s%s}'
)


def pack(sample: "Sample", sequence: int, count: int, unix_s: int, boot: int) -> bytes:
    scale_id, automatic, gross, tare, state, uptime_s = sample
    form, origin = state >> DECIMALS_SHIFT, scale_id - 1 | automatic << 7
    data = struct.pack(_LAYOUT, sequence, count, gross, tare, unix_s, boot, uptime_s, form, origin)
    return data + struct.pack("<H", crc16(data, 0, len(data)))


def is_sound(record: bytes) -> bool:
    return len(record) == RECORD_BYTES and not crc16(record, 0, RECORD_BYTES)


def scale_of(record: bytes) -> int:
    return (record[SCALE_AT] & 0x7F) + 1


class Weighing:
    series = 0
    void = False
    fills: "Any" = None
    removed: "tuple[str | None] | None" = None  # with the name that its scale last had

    def __init__(self, record: bytes) -> None:
        fields = struct.unpack_from(_LAYOUT, record)
        self.sequence, self.count, self.gross, self.tare = fields[:4]
        self.unix_s, self.boot, self.uptime_s, form, origin = fields[4:]
        self.scale_id = scale_of(record)
        self.trigger = "automatic" if origin >> 7 else "command"
        self.decimals = form & 15
        self.unit = units.name(form >> 4)

    def weights(self) -> "list[str]":
        """Gross, tare and net."""
        counts = (self.gross, self.tare, self.gross - self.tare)
        return [to_text(each, self.decimals) for each in counts]

    def name(self, scales: "ScaleTable") -> "str | None":
        scale = scales.get(self.scale_id)
        return self.removed[0] if self.removed else scale.name if scale else None

    def as_json(self, scales: "ScaleTable") -> str:
        gross, tare, net = self.weights()
        return _JSON % (
            self.sequence,
            self.scale_id,
            json.dumps(self.name(scales)),
            gross,
            tare,
            net,
            json.dumps(self.unit),
            self.decimals,
            json.dumps(iso_time(self.unix_s)),
            self.boot,
            self.uptime_s,
            self.count,
            self.trigger,
            self.series,
            self.boot,
            ',"removed":true' if self.removed else "",
            ',"void":true' if self.void else "",
            self.fills.json_fields(self) if self.fills else "",
        )
