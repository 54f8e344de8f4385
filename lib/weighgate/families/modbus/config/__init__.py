"""The keys of a described transmitter. Its `map` is replaced by the `plan` that the driver runs."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.config.section import Section
    from weighgate.drivers.facts import Facts

KEYS = ("map", "motion_counts", "motion_ms")


def read(module: "Section", top: "Section") -> "Facts":
    # Not at the top: a trial loads the files of this folder one by one.
    from weighgate.families.modbus.config.checking import read_map
    from weighgate.families.modbus.config.planning import plan
    from weighgate.families.modbus.facts import FACTS, with_channels

    module.whole("motion_counts", 0, 1_000_000)
    module.whole("motion_ms", 100, 10_000)
    described = read_map(module)
    if described is None:
        return FACTS
    module.keep("plan", plan(described))
    gross = described["gross"]
    keys = ("function", "register", "step", "type", "word_order")
    module.keep("origin", "/".join(str(gross[key]) for key in keys))
    return with_channels(described["channels"])
