"""An indicator's own keys."""

from weighgate.families.indicator.facts import FACTS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.config.section import Section
    from weighgate.drivers.facts import Facts

KEYS = ("jump_counts", "motion_counts", "motion_ms")
_WITHOUT_UNIT = ("yaohua-a9", "yaohua-reversed", "yaohua-forward")


def read(module: "Section") -> "Facts":
    module.whole("jump_counts", 0, 1_000_000)
    module.whole("motion_counts", 0, 1_000_000)
    module.whole("motion_ms", 100, 10_000)
    module.keep("stream", True)
    protocol = module.keep("origin", module.values.get("protocol"))
    module.keep("own_unit", protocol not in _WITHOUT_UNIT)
    return FACTS
