"""/api/instruments: each instrument's own routes, under its name."""

from weighgate.drivers.base import family
from weighgate.families.table import INSTRUMENTS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.serve.http.routing import Router


def mount(app: "Router", gateway: object) -> None:
    for model in INSTRUMENTS:
        family(model, "routes").mount(app, gateway)
