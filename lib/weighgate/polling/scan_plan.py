"""Which addresses a scan tries at which line settings, likeliest first.

A line is (protocol, baud, format). Each stage leaves out what the stages before it tried:

    factory   each family's factory address at its factory settings
    usual     any address at factory settings, and the factory address at any settings
    full      any address at any settings
"""

from weighgate.compat import const
from weighgate.drivers.facts import MODELS, facts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from typing import Any

    from weighgate.drivers.facts import Facts

    ScanLine = tuple[str, int, str]

STAGES = ("factory", "usual", "full")
TIMEOUT_MS = const(60)  # an SJ-101T may take 50

_MODELS = [(model, facts(model)) for model in MODELS]

# An SJ-101T whose RESET pin was grounded comes back at another rate than it left the factory with.
_BAUD_AFTER_RESET = {"sj101t": 9600}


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
    # Modbus RTU last: a Mavin keeps the first protocol that it hears, and ASCII is its default.
    protocols = _once([family.PROTOCOLS for family in families])
    protocols.sort(key=lambda protocol: (protocol == "modbus-rtu", protocol))
    for _, baud in sorted(ranked, reverse=True):
        for protocol in protocols if not usable_bauds or baud in usable_bauds else ():
            models = models_at(protocol, baud)
            for format in _once([family.FORMATS[protocol] for _, family in models]):
                line = (protocol, baud, format)
                tried = _tried(line, models)
                yield line, _with_twins(tried, baud) if protocol == "mavin-ascii" else tried


def _with_twins(tried: "list[int]", baud: int) -> "list[int]":
    """Wherever Modbus, meant for any family, would reach a Mavin, ASCII must have been first."""
    for format in formats_at("modbus-rtu", baud):
        in_modbus = _tried(("modbus-rtu", baud, format), models_at("modbus-rtu", baud))
        tried = [own | other >> 0x80 & tried[-1] for own, other in zip(tried, in_modbus)]
    return tried


def _tried(line: "ScanLine", models: "list[tuple[str, Facts]]") -> "list[int]":
    protocol, baud, format = line
    factory = usual = full = 0
    for model, family in models:
        if format not in family.FORMATS[protocol]:
            continue
        lowest, highest = family.ADDRESSES[protocol]
        first, every = 1 << lowest, (2 << highest) - (1 << lowest)
        factory_bauds = (family.FACTORY_BAUD, _BAUD_AFTER_RESET.get(model))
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
