"""The `weighings` section, and a scale's `record`."""

from weighgate.config.section import Section

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.shapes import Profile

WEIGHTS = ("above", "empty_below")


def read(top: Section, board: "Profile | None") -> None:
    weighings = top.section("weighings", ("capacity",))
    if not weighings and any("record" in scale for scale in top.values["scales"]):
        weighings = Section({}, (), "weighings", top.problems)
        top.values["weighings"] = weighings.values
    if weighings:
        weighings.whole("capacity", 1, 100_000, 5000)


def read_scale(scale: Section) -> None:
    record = scale.section("record", ("above", "empty_below"))
    if not record:
        return
    unit = scale.unit
    above, below = record.weight("above", unit), record.weight("empty_below", unit)
    if below and not record.has("above"):
        record.refuse("above", "empty_below needs it")
    elif below and above and _magnitude(below) > _magnitude(above):
        record.refuse("empty_below", "use no more than above, which is " + above)


def _magnitude(decimal: str) -> "tuple[int, str]":
    whole, _, fraction = decimal.partition(".")
    return int(whole), fraction
