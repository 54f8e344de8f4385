"""Why the firmware last restarted itself, and whether the site should be tried again."""

from weighgate.compat import const
from weighgate.storage import discard

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.storage import Store

_FILE = "restart.json"
_GIVE_UP_AFTER = const(3)  # restarts in a row, each soon after the start
_MEND = (
    "so this site does not fit this board and nothing is polled: leave out some scales or"
    " services, or take a larger board (weighgate check --board says what fits)"
)


def take(store: "Store") -> "tuple[str | None, int, str | None]":
    """The cause, the number of early failures in a row, and why the site must not be started.

    The note is used up, so the next power-up, update or saved configuration gets a fresh try.
    """
    try:
        note = store.read_json(_FILE)
        if note is None:
            return None, 0, None
        cause, failures = note["cause"], note["early_failures"]
        gives_up = note["at_start"] or failures >= _GIVE_UP_AFTER
    except (OSError, ValueError, KeyError, TypeError):
        cause, failures, gives_up = None, 0, False
    discard(store.path(_FILE))
    return cause, failures, "%s, %s" % (cause, _MEND) if gives_up else None
