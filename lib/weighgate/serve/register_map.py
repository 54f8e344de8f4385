"""This site's registers and coils by name, with values read from the image as a PLC reads them."""

from weighgate import units
from weighgate.compat import const
from weighgate.scales.decimal_text import to_text
from weighgate.serve.detail_blocks import DETAILS_AT, FLOATS_AT, MODULES_AT, ROW_REGISTERS
from weighgate.serve.image import NOT_VALID, WEIGHTS_AT
from weighgate.serve.plc_commands import BLOCK_AT, COILS_A_SCALE
from weighgate.wire.core import read_int32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from weighgate.scales.scale import Scale
    from weighgate.site import Site

    # Block, first address, the name of the scale or module, the scale.
    Group = tuple[str, int, str | None, Scale | None]
    # Block, address, reference, owner, field, type, value as JSON, meaning.
    Entry = tuple[str, int, str, str | None, str, str, str, str | None]

_FIRST_REFERENCE = const(40001)
_FIRST_BIT_REFERENCES = {"coil": 1, "input": 10001}
_WEIGHINGS_AT = const(4000)  # the log's own module is not imported where no log is kept
_SETPOINTS_AT = const(800)
_FLOWS_AT = const(7000)
_FLOW_REGISTERS = const(6)
_WEIGHING_REGISTERS = const(20)
_WEIGHING_FORM_AT = const(36)  # bytes
_LONGEST_GROUP_BYTES = const(64)
_STATUS_BITS = ("valid", "stable", "at zero", "tared", "overload", "starting", "fault", "offline")
_WEIGHING_BITS = ("recorded", "automatic", "time known")
_MODULE_STATES = ("none", "online", "offline")

# Each field is "name:kind". A kind is a type, or one of KINDS, whose values have a meaning.
KINDS = {
    "weight": "int32",
    "status": "uint16",
    "form": "uint16",
    "state": "uint16",
    "flags": "uint16",
}
_FIELDS = {
    "header": "map version:uint16,heartbeat:uint16,word order check:uint32",
    "weights": "net:weight,status:status,decimals and unit:form",
    "commands": "sequence number:uint16,command:uint16,scale id:uint16,argument:int32,"
    "echoed sequence number:uint16,result:uint16",
    "details": "gross:weight,tare:weight,net:weight,net as float:float32,age in ms:uint16,"
    "status:status",
    "modules": "state:state,polls in 10 s:uint16,samples:uint32,timeouts:uint32,"
    "checksum errors:uint32,refusals:uint32",
    "weighings": "sequence number:uint32,count:uint32,net:weight,gross:weight,tare:weight,"
    "net as float:float32,Unix time:uint32,boot count:uint32,uptime in s:uint32,"
    "decimals and unit:form,flags:flags",
    "coils": "zero:coil,tare:coil,clear tare:coil,record:coil",
    "floats": "net:float32",
    "setpoints": "1 to 16 on:uint16,17 to 32 on:uint16,1 to 16 valid:uint16,17 to 32 valid:uint16,"
    "relay fault:uint16",
    "flows": "flow:weight,flow as float:float32,valid:uint16,decimals and unit:form",
    "inputs": ",".join(name + ":input" for name in _STATUS_BITS),
}
BLOCKS = (
    "header",
    "weights",
    "commands",
    "details",
    "modules",
    "weighings",
    "coils",
    "floats",
    "inputs",
    "setpoints",
    "flows",
)


def entries(site: "Site", blocks: "tuple[str, ...]", skip: int = 0) -> "Iterator[Entry]":
    for block in blocks:
        fields = fields_of(block)
        for group in groups(site, block):
            if skip < len(fields):
                yield from _read_group(site, group, fields)[skip:]
            skip = max(skip - len(fields), 0)


def fields_of(block: str) -> "list[list[str]]":
    return [field.split(":") for field in _FIELDS[block].split(",")]


def reference(address: int, kind: str) -> str:
    return "%05d" % (address + _FIRST_BIT_REFERENCES.get(kind, _FIRST_REFERENCE))


def groups(site: "Site", block: str) -> "Iterator[Group]":
    if block in ("header", "commands"):
        yield block, 0 if block == "header" else BLOCK_AT, None, None
    elif block == "setpoints":
        if _exists(site, _SETPOINTS_AT):
            yield block, _SETPOINTS_AT, None, None
    elif block == "modules":
        for index, module in enumerate(site.modules):
            yield block, MODULES_AT + ROW_REGISTERS * index, module.name, None
    elif block != "weighings" or _exists(site, _WEIGHINGS_AT):
        first, stride = {
            "weights": (WEIGHTS_AT, 4),
            "details": (DETAILS_AT, ROW_REGISTERS),
            "weighings": (_WEIGHINGS_AT, _WEIGHING_REGISTERS),
            "coils": (0, COILS_A_SCALE),
            "floats": (FLOATS_AT, 2),
            "inputs": (0, 16),
            "flows": (_FLOWS_AT, _FLOW_REGISTERS),
        }[block]
        for scale in site.scales:
            if block != "flows" or scale.flow:
                yield block, first + stride * (scale.id - 1), scale.name, scale


def _exists(site: "Site", address: int) -> bool:
    with site.pump:
        return site.image.read(address, 1, bytearray(2), 0)


def width(kind: str) -> int:
    return 2 if KINDS.get(kind, kind).endswith("32") else 1


def _read_group(site: "Site", group: "Group", fields: "list[list[str]]") -> "list[Entry]":
    """All of one scale or module at once, so that its values are of one sample."""
    block, first, owner, scale = group
    data = bytearray(_LONGEST_GROUP_BYTES)
    count = sum(width(kind) for _, kind in fields)
    with site.pump:
        if block == "inputs":
            site.image.read(WEIGHTS_AT + first // 4 + 2, 1, data, 0)
            data[0] = data[1]  # the status register's low byte
        elif block != "coils":
            site.image.read(first, count, data, 0)
        elif site.plc_commands:
            site.plc_commands.read_coils(first, count, data, 0)
        form = (scale.decimals(), scale.unit(), scale.why_not()) if scale else (0, None, None)
        if block == "flows" and scale and scale.flow:
            form = (scale.flow.decimals(), scale.flow.unit(), None)
    if block == "weighings":  # a weighing keeps the decimals and unit that it was made in
        unit, decimals = data[_WEIGHING_FORM_AT : _WEIGHING_FORM_AT + 2]
        form = (decimals, units.NAMES[unit] if unit < len(units.NAMES) else None, None)
    found = []
    offset = 0
    for name, kind in fields:
        value = _value(kind, data, offset, site.image.order)
        address = first + offset
        number = reference(address, kind)
        text = _float_text(value, form[0]) if kind == "float32" else str(value)
        type_name = KINDS.get(kind, kind)
        meaning = _meaning(kind, value, *form)
        found.append((block, address, number, owner, name, type_name, text, meaning))
        offset += width(kind)
    return found


def _value(kind: str, data: bytearray, offset: int, order: int) -> int:
    if kind in _FIRST_BIT_REFERENCES:
        return data[0] >> offset & 1
    if width(kind) == 1:
        return data[2 * offset] << 8 | data[2 * offset + 1]
    value = read_int32(data, 2 * offset, order)
    return value & 0xFFFFFFFF if kind == "uint32" else value


def _float_text(bits: int, decimals: int) -> str:
    """A float32 to the scale's decimals, by whole numbers: a chip would print only six digits."""
    exponent = bits >> 23 & 0xFF
    if exponent == 0xFF:
        return "null"
    scaled = (bits & 0x7FFFFF | 0x800000) * 10**decimals << exponent
    counts = scaled + (1 << 149) >> 150  # the exponent's bias, and the 23 bits of the fraction
    return to_text(-counts if bits < 0 else counts, decimals)


def _meaning(
    kind: str, value: int, decimals: int, unit: "str | None", why_not: "str | None"
) -> "str | None":
    if kind == "weight":
        if value == NOT_VALID:
            return "not valid"
        weight = to_text(value, decimals) + (" " + unit if unit else "")
        return "not valid; last was " + weight if why_not else weight
    if kind in ("status", "flags"):
        bits = _STATUS_BITS + ("cell warning",) if kind == "status" else _WEIGHING_BITS
        return ", ".join(word for bit, word in enumerate(bits) if value >> bit & 1)
    if kind == "form":
        return "decimals %d, %s" % (decimals, unit or "no unit")
    return _MODULE_STATES[value] if kind == "state" else None
