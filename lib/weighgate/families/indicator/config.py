"""An indicator's own keys."""

from weighgate.config.problems import to_text
from weighgate.config.section import to_whole
from weighgate.families.indicator.facts import FACTS
from weighgate.features.table import FEATURES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.config.section import Section
    from weighgate.drivers.facts import Facts

KEYS = ("jump_counts", "motion_counts", "motion_ms")
_WITHOUT_UNIT = ("yaohua-a9", "yaohua-reversed", "yaohua-forward")
_NO_UNIT = (None, "", "none")
_NEEDS_UNIT = "give it a unit, since other settings rest on it and its indicator can change units"


def read(module: "Section", top: "Section") -> "Facts":
    module.whole("jump_counts", 0, 1_000_000)
    module.whole("motion_counts", 0, 1_000_000)
    module.whole("motion_ms", 100, 10_000)
    module.keep("stream", True)
    protocol = module.keep("origin", module.values.get("protocol"))
    if module.keep("own_unit", protocol not in _WITHOUT_UNIT):
        _fix_unit(module, top)
    return FACTS


def _fix_unit(module: "Section", top: "Section") -> None:
    """Else the indicator's kg/lb key would change what a set-point or a limit means."""
    name = module.values.get("name")
    lists = [each for each in top.written.values() if isinstance(each, list)]
    entries = [entry for each in lists for entry in each if isinstance(entry, dict)]
    for scale in entries:
        number = name and to_text(scale.get("module")) == name and to_whole(scale.get("id"))
        has_keys = number and any(feature.is_on(scale) for feature in FEATURES)
        if number and (has_keys or any(_rests_on(entry, number) for entry in entries)):
            module.keep("fixed_unit", True)
            if scale.get("unit") in _NO_UNIT:
                top.problems.add("scale %d" % number, _NEEDS_UNIT)


def _rests_on(entry: dict, scale_id: int) -> bool:
    members = entry.get("sum")
    named = members if isinstance(members, list) else [entry.get("scale")]
    return scale_id in map(to_whole, named)
