"""One driver a module family. Drivers build queries and decode replies; they do no I/O."""

from weighgate.ondemand import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.drivers.base import Family


def family(model: str) -> "Family":
    """The driver file of `model`, imported at first use."""
    return load("weighgate.drivers." + model)
