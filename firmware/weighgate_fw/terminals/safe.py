"""Switches a board's relays off: at every start, whatever is configured, and for a deployment."""

from weighgate.ondemand import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.shapes import Profile


def disarm(board: "Profile") -> None:
    """`weighgate deploy` calls this in the installed version, so it keeps its name and place."""
    if board["relays"].get("expander"):
        load("weighgate_fw.terminals.expander").Expander(board).close()
    else:
        load("weighgate_fw.terminals.pins").PinRelays(board["relays"])
