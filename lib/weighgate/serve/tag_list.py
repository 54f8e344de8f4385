"""This site's registers as tags, for an HMI to import."""

from weighgate.scales.decimal_text import to_text
from weighgate.serve.register_map import CLAIMS, KINDS, fields_of, groups, reference, width

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from weighgate.scales.scale import Scale
    from weighgate.site import Site

COLUMNS = "name area address reference type word_order access scale_factor unit description"
_AREAS = {"coil": "coil", "input": "discrete input"}
_LAST_WRITABLE = 704


def tags(site: "Site", blocks: "tuple[str, ...]", skip: int = 0) -> "Iterator[tuple[str, ...]]":
    return (tag for index, tag in enumerate(_all_tags(site, blocks)) if index >= skip)


def _all_tags(site: "Site", blocks: "tuple[str, ...]") -> "Iterator[tuple[str, ...]]":
    """Names go by id, so that they stay plain and unique, and outlast a change of the scale's."""
    for block in blocks:
        for number, (_, address, owner, scale) in enumerate(groups(site, block), 1):
            stem = "scale%d_" % scale.id if scale else "module%d_" % number if owner else ""
            factor, unit = _factor_and_unit(scale, block)
            for field, kind in fields_of(block):
                writable = kind == "coil" or block == "commands" and address <= _LAST_WRITABLE
                yield (
                    stem + CLAIMS[block].tag + field.replace(" ", "_").lower(),
                    _AREAS.get(kind, "holding register"),
                    str(address),
                    reference(address, kind),
                    "bool" if kind in _AREAS else KINDS.get(kind, kind),
                    "" if width(kind) == 1 else "low-first" if site.image.order else "high-first",
                    "read-write" if writable else "read",
                    factor if kind == "weight" else "1",
                    unit if kind in ("weight", "float32") else "",
                    "%s: %s" % (owner, field) if owner else field,
                )
                address += width(kind)


def _factor_and_unit(scale: "Scale | None", block: str) -> "tuple[str, str]":
    """Nothing until a valid sample has shown them: a guess would be a wrong weight."""
    if scale is None or not scale.samples:
        return "", ""
    decimals, unit = CLAIMS[block].form(scale, None) or (0, None)
    return to_text(1, decimals), unit or ""
