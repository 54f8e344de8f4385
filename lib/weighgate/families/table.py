"""The families, each by the name of its folder. docs/architecture.md says how to add one."""

from weighgate.drivers.base import family

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.drivers.facts import Facts

MODELS = (
    "sj101t",
    "mavin",
    "gm7701",
    "tr010",
)
# We only read these: they have no scan, parameters or calibration. Each checks its own keys, and
# none of their files loads unless it is asked for.
INSTRUMENTS = (
    "modbus",
    "indicator",
)


def gather(file: str) -> tuple:
    """FACTS from each family's `facts`, and so on. The build joins those files to the caller."""
    return tuple(getattr(family(model, file), file.upper()) for model in MODELS)


ALL_FACTS: "tuple[Facts, ...]" = gather("facts")


def facts(model: str) -> "Facts":
    return ALL_FACTS[MODELS.index(model)] if model in MODELS else family(model, "facts").FACTS


def is_complaint(protocol: str, code: int) -> bool:
    """Whether some family refuses so when a request arrives damaged, or in another format."""
    return any((protocol, code) in each.COMPLAINTS for each in ALL_FACTS)
