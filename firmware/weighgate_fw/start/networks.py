"""Starts the board's cable and its radio. Beside a cable, the radio needs a `wifi` section."""

from weighgate.ondemand import load
from weighgate_fw.start.features import switches_relays

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from weighgate_fw.gateway import Gateway


def may_follow_wire(gateway: "Gateway") -> bool:
    """A driver that starts holds up timer callbacks, so as a rule it comes before the wire.

    A Pico W's radio takes 0.8 s, and holds them for only 0.3 s of it, while the modules' first
    checks are under way. A PLC's time-out allows for that; a relay should not wait.
    """
    is_pico_w = _wanted(gateway) == ["wifi"] and gateway.platform.name == "rp2"
    return is_pico_w and not switches_relays(gateway.config)


def power_up(gateway: "Gateway", feed: "Callable[[], None]") -> None:
    pieces = getattr(gateway.platform, "pieces", None)  # see `esp32_pieces`
    if pieces:
        pieces.before_radio()
    for name in _wanted(gateway):
        try:
            load("weighgate_fw.net." + name).start(gateway)
        except Exception as error:  # its task tries again
            gateway.errors.note(name, error)
        feed()
    if pieces:
        pieces.remove_spacers()
        gateway.platform.pieces = None  # type: ignore[attr-defined]


def keep_up(gateway: "Gateway") -> bool:
    """Whether there is any network to listen on."""
    names = _wanted(gateway)
    for name in names:
        gateway.spawn(name, load("weighgate_fw.net." + name).run, gateway)
    return bool(names) or gateway.platform.board is None


def _wanted(gateway: "Gateway") -> "list[str]":
    board = gateway.platform.board
    if board is None:
        return []
    try:
        has_radio = hasattr(load("network"), "WLAN")
    except ImportError:
        if "ethernet" in board:
            gateway.errors.note("ethernet", "this MicroPython image has no network")
        return []
    if "ethernet" not in board:
        return ["wifi"] if has_radio else []
    return ["ethernet", "wifi"] if has_radio and "wifi" in gateway.config else ["ethernet"]
