"""This site's registers and coils by name, with values read from the image as a PLC reads them."""

from weighgate.compat import const
from weighgate.scales.decimal_text import to_text
from weighgate.serve.claims import CORE, STATUS_BITS, claim_all
from weighgate.serve.image import NOT_VALID, WEIGHTS_AT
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
_MODULE_STATES = ("none", "online", "offline")

# A field's kind is a type, or one of KINDS, whose values have a meaning.
KINDS = {
    "weight": "int32",
    "status": "uint16",
    "form": "uint16",
    "state": "uint16",
    "flags": "uint16",
}
_DESCRIBED = [block for block in claim_all() if block.fields]
CLAIMS = {block.name: block for block in _DESCRIBED}
BLOCKS = tuple(block.name for block in _DESCRIBED)


def entries(site: "Site", blocks: "tuple[str, ...]", skip: int = 0) -> "Iterator[Entry]":
    for block in blocks:
        fields = fields_of(block)
        for group in groups(site, block):
            if skip < len(fields):
                yield from _read_group(site, group, fields)[skip:]
            skip = max(skip - len(fields), 0)


def fields_of(block: str) -> "list[list[str]]":
    return [field.split(":") for field in CLAIMS[block].fields.split(",")]


def reference(address: int, kind: str) -> str:
    return "%05d" % (address + _FIRST_BIT_REFERENCES.get(kind, _FIRST_REFERENCE))


def groups(site: "Site", block: str) -> "Iterator[Group]":
    claim = CLAIMS[block]
    if claim not in CORE and not _exists(site, claim.first):
        return
    if claim.per == "site":
        yield block, claim.first, None, None
    for index, module in enumerate(site.modules if claim.per == "module" else ()):
        yield block, claim.first + claim.size * index, module.name, None
    for scale in site.scales if claim.per == "scale" else ():
        if claim.form(scale, None):
            yield block, claim.first + claim.size * (scale.id - 1), scale.name, scale


def _exists(site: "Site", address: int) -> bool:
    with site.pump:
        return site.image.read(address, 1, bytearray(2), 0)


def width(kind: str) -> int:
    return 2 if KINDS.get(kind, kind).endswith("32") else 1


def _read_group(site: "Site", group: "Group", fields: "list[list[str]]") -> "list[Entry]":
    """All of one scale or module at once, so that its values are of one sample."""
    block, first, owner, scale = group
    count = sum(width(kind) for _, kind in fields)
    data = bytearray(2 * count)
    with site.pump:
        if block == "inputs":
            site.image.read(WEIGHTS_AT + first // 4 + 2, 1, data, 0)
            data[0] = data[1]  # the status register's low byte
        elif block != "coils":
            site.image.read(first, count, data, 0)
        elif site.plc_commands:
            site.plc_commands.read_coils(first, count, data, 0)
        claim = CLAIMS[block]
        why_not = scale.why_not() if scale and claim in CORE else None
        form = (scale and claim.form(scale, data) or (0, None)) + (why_not,)
    found = []
    offset = 0
    for name, kind in fields:
        value = _value(kind, data, offset, site.image.order)
        address = first + offset
        number = reference(address, kind)
        text = _float_text(value, form[0]) if kind == "float32" else str(value)
        type_name = KINDS.get(kind, kind)
        meaning = _meaning(kind, value, claim.flags, *form)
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
    kind: str,
    value: int,
    flags: "tuple[str, ...]",
    decimals: int,
    unit: "str | None",
    why_not: "str | None",
) -> "str | None":
    if kind == "weight":
        if value == NOT_VALID:
            return "not valid"
        weight = to_text(value, decimals) + (" " + unit if unit else "")
        return "not valid; last was " + weight if why_not else weight
    if kind in ("status", "flags"):
        bits = STATUS_BITS + ("cell warning",) if kind == "status" else flags
        return ", ".join(word for bit, word in enumerate(bits) if value >> bit & 1)
    if kind == "form":
        return "decimals %d, %s" % (decimals, unit or "no unit")
    return _MODULE_STATES[value] if kind == "state" else None
