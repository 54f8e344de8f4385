"""All the routes of a module, which the gateway now loads in two parts."""

from weighgate.commissioning import parameter_routes, upkeep_routes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.needs import Maintaining
    from weighgate.serve.http.routing import Router


def mount(app: "Router", gateway: "Maintaining") -> None:
    parameter_routes.mount(app, gateway)
    upkeep_routes.mount(app, gateway)
