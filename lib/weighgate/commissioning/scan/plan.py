"""Which addresses a scan tries at which line settings, likeliest first.

A line is (protocol, baud, format). Each stage leaves out what the stages before it tried:

    factory   each family's factory address at its factory settings
    usual     any address at factory settings, and the factory address at any settings
    full      any address at any settings
"""

from weighgate.compat import const
from weighgate.families.table import MODELS, facts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from typing import Any

    from weighgate.drivers.facts import Facts

    ScanLine = tuple[str, int, str]

STAGES = ("factory", "usual", "full")
TIMEOUT_MS = const(60)  # a module may take 50

_MODELS = [(model, facts(model)) for model in MODELS]


def models_at(protocol: str, baud: int) -> "list[tuple[str, Facts]]":
    """The (model, facts) of each family that can be set to this."""
    return [each for each in _MODELS if protocol in each[1].PROTOCOLS and baud in each[1].BAUDS]


def formats_at(protocol: str, baud: int) -> "list[str]":
    return _once([family.FORMATS[protocol] for _, family in models_at(protocol, baud)])


def steps(stage: int, usable_bauds: "Sequence[int] | None") -> "Iterator[tuple[ScanLine, int]]":
    """Each line of a stage, with a bit set for each address to try."""
    for line, tried in _lines(usable_bauds):
        addresses = tried[stage] & ~tried[stage - 1] if stage else tried[0]
        if addresses:
            yield line, addresses


def total(last_stage: int, usable_bauds: "Sequence[int] | None") -> int:
    return sum(bin(tried[last_stage]).count("1") for _, tried in _lines(usable_bauds))


def _lines(usable_bauds: "Sequence[int] | None") -> "Iterator[tuple[ScanLine, list[int]]]":
    """Each line, with the addresses that have been tried by the end of each stage."""
    families = [family for _, family in _MODELS]
    ranked = [(_popularity(baud, families), baud) for baud in _once([f.BAUDS for f in families])]
    # Modbus RTU last: a module may keep the first protocol that it hears, and prefer its maker's.
    protocols = _once([family.PROTOCOLS for family in families])
    protocols.sort(key=lambda protocol: (protocol == "modbus-rtu", protocol))
    for _, baud in sorted(ranked, reverse=True):
        for protocol in protocols if not usable_bauds or baud in usable_bauds else ():
            models = models_at(protocol, baud)
            for format in _once([family.FORMATS[protocol] for _, family in models]):
                line = (protocol, baud, format)
                yield line, _with_twins(_tried(line, models), protocol, baud)


def _with_twins(tried: "list[int]", protocol: str, baud: int) -> "list[int]":
    """Wherever Modbus, meant for any family, would reach a module's twin address, this is first."""
    for _, family in models_at(protocol, baud):
        own = family.ADDRESSES[protocol]
        shift = family.ADDRESSES.get("modbus-rtu", own)[0] - own[0]
        for format in formats_at("modbus-rtu", baud) if shift else ():
            in_modbus = _tried(("modbus-rtu", baud, format), models_at("modbus-rtu", baud))
            twins = [each >> shift if shift > 0 else each << -shift for each in in_modbus]
            tried = [mine | twin & tried[-1] for mine, twin in zip(tried, twins)]
    return tried


def _tried(line: "ScanLine", models: "list[tuple[str, Facts]]") -> "list[int]":
    protocol, baud, format = line
    factory = usual = full = 0
    for _, family in models:
        if format not in family.FORMATS[protocol]:
            continue
        lowest, highest = family.ADDRESSES[protocol]
        first, every = 1 << lowest, (2 << highest) - (1 << lowest)
        factory_bauds = (family.FACTORY_BAUD, family.RESET_BAUD)
        if baud in factory_bauds and format == family.FORMATS[protocol][0]:
            factory |= first
            usual |= every
        usual |= first
        full |= every
    return [factory, usual, full]


def _popularity(baud: int, families: "list[Facts]") -> int:
    return sum((baud in family.BAUDS) + 2 * (baud == family.FACTORY_BAUD) for family in families)


def _once(groups: "list[Any]") -> "list[Any]":
    merged = []
    for group in groups:
        for item in group:
            if item not in merged:
                merged.append(item)
    return merged
