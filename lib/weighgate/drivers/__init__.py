"""One driver a module family. Drivers build queries and decode replies; they do no I/O."""

from weighgate.ondemand import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.drivers.base import Family

MODELS = ("sj101t", "mavin", "gm7701", "tr010")


def family(model: str) -> "Family":
    """The driver file of `model`, imported at first use."""
    return load("weighgate.drivers." + model)
