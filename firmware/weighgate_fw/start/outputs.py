"""Starts set-points, relays, inputs and rates of flow, each only if it is configured."""

from weighgate.ondemand import load, unload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Literal

    from weighgate.shapes import Profile
    from weighgate_fw.gateway import Gateway

    Wanted = dict[Literal["relays", "inputs"], bool]

_START_UP_CODE = ("weighgate.flow.setup", "weighgate.setpoints.setup")
_TERMINALS = "weighgate_fw.terminals."


class _NoRelays:
    problem: "str | None" = None

    def switch(self, name: str, on: bool) -> None:
        """There is none to switch."""


def start(gateway: "Gateway") -> None:
    config, site, board = gateway.config, gateway.site, gateway.platform.board
    if any("flow" in each for each in config["scales"]):
        load("weighgate.flow.setup").add_meters(site, config["scales"])
        config["scales"] = [it for it in config["scales"] if "record" in it or "deadband" in it]
    setpoints, inputs = config.pop("setpoints", []), config.pop("inputs", [])
    wanted: Wanted = {"relays": any("relay" in each for each in setpoints), "inputs": bool(inputs)}
    terminals, lack = {}, "a PC has no %s"
    try:
        if board:
            terminals = _open(gateway, board, wanted)
    except ValueError:  # or the board would restart for ever
        lack = "the %s are not in use: the board's profile names a pin that it lacks"
    if setpoints:
        relays = terminals.get("relays") or _NoRelays()
        if wanted["relays"] and not terminals:
            relays.problem = lack % "relays"
        bank = load("weighgate.setpoints.setup").add_setpoints(site, setpoints, relays)
        gateway.activities["setpoints"] = bank
        gateway.status_parts.append(bank.status)
    if inputs and not terminals:
        gateway.errors.note("inputs", lack % "inputs")
    elif inputs:
        code = load(_TERMINALS + "buttons")
        find = site.scales.find
        each_button = [code.Button(it["input"], find(it["scale"]), it["action"]) for it in inputs]
        buttons = code.Buttons(terminals["inputs"], each_button, site.clock)
        site.pump.add(buttons)
        gateway.spawn("inputs", buttons.run, gateway)
    unload(lambda name: name in _START_UP_CODE)


def _open(gateway: "Gateway", board: "Profile", wanted: "Wanted") -> "dict":
    """The driver of each kind that is wanted. Relays and inputs may share one expander."""
    platform: Any = gateway.platform
    expander, drivers = None, {}
    for kind in wanted:
        if wanted[kind] and board[kind].get("expander"):
            drivers[kind] = expander = expander or load(_TERMINALS + "expander").Expander(board)
        elif wanted[kind]:
            pins = load(_TERMINALS + "pins")
            drivers[kind] = (pins.PinRelays if kind == "relays" else pins.PinInputs)(board[kind])
    if expander:
        expander.clock, expander.report = gateway.clock, gateway.errors.note
        expander.install = platform.install
        gateway.site.pump.add(expander)
    if "relays" in drivers:
        platform.to_close.append(drivers["relays"])
    return drivers
