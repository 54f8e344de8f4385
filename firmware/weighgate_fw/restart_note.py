"""Leaves word of why the firmware restarts itself. `start.last_restart` reads it."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.storage import Store

NETWORK_STARVED = "the network had no memory left"


def leave_note(store: "Store", cause: str, early_failures: int, at_start: bool) -> None:
    note = {"version": 1, "cause": cause, "early_failures": early_failures, "at_start": at_start}
    store.write_json("restart.json", note)
