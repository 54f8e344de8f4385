"""Changes to the stored configuration that take effect with no restart."""

from weighgate.errors import Refusal
from weighgate.state import copies, ledger

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from weighgate.interfaces import Editing

_NOT_RUNNING = "another configuration is stored than the one that runs: try again after the restart"


def begin(gateway: "Editing") -> str:
    """The path of the file to edit, whole or not at all, before `finish`."""
    path = copies.path_of(gateway.store, ledger.read_head(gateway.store)["copy"])
    differs = copies.exists(path) and not copies.are_equal(path, gateway.config_path)
    if differs or gateway.restart_at_ms is not None:
        raise Refusal("restart-pending", _NOT_RUNNING)
    return path if copies.exists(path) else gateway.config_path


def finish(gateway: "Editing", path: str) -> None:
    """After a Refusal the stored configuration is as it was."""
    try:
        copies.copy(path, gateway.config_path)
    except (OSError, MemoryError) as error:
        gateway.attempt("config.json", lambda: copies.copy(gateway.config_path, path))
        raise Refusal("storage-failed", "it could not be stored, so it stays: %s" % error, 507)


def bind(gateway: "Editing", section: str, name: object) -> None:
    """A person has said that this entry is for the scale that it names."""
    unbound = ledger.read(gateway.store, "unbound")[0] or {}
    unbound[section] = [each for each in unbound.get(section, ()) if each != name]
    ledger.write(gateway.store, [("unbound", None, unbound)])


def adding_uids(gateway: "Editing", amend: "Callable[[Any], None]") -> "Callable[[Any], None]":
    """As `amend`, and gives each scale of a download its `_uid`, if the ids are those that run."""
    head = ledger.read_head(gateway.store)
    is_running = copies.are_equal(gateway.config_path, copies.path_of(gateway.store, head["copy"]))

    def add(piece: "Any") -> None:
        amend(piece)
        scale = piece.get("scales")
        if is_running and isinstance(scale, dict):
            scale_id = scale["id"]
            if type(scale_id) is not int:  # the code for other ways to write one takes 9 KB
                from weighgate.config.section import to_whole

                scale_id = to_whole(scale_id) or 0
            scale["_uid"] = head["first"] + ledger.look_up(head["numbers"], scale_id)

    return add
