"""Changes one module in the stored file. The user's keys, their order and spellings stay."""

from weighgate.config import check
from weighgate.config.parts import forget_all, pack, part
from weighgate.config.problems import ConfigError, Problems, show, to_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from weighgate.shapes import Profile, Written


def update_module(
    config_path: str,
    board: "Profile | None",
    name: str,
    changes: "Written",
    save: bool = True,
) -> None:
    """Set keys other than name and model; None removes one. On an error the file is as it was."""
    changed = []

    def amend(piece: "Written") -> None:
        module = piece.get("modules")
        if isinstance(module, dict) and to_text(module.get("name")) == name:
            changed.append(name)
            for key, value in changes.items():
                if value is not None:
                    module[key] = value
                elif key in module:
                    del module[key]

    wiring = _read_wiring(config_path, amend)
    if not changed:
        raise ConfigError(["the stored configuration has no module " + show(name)])
    check(wiring, board, Problems())
    wiring.clear()
    if save:
        part("writer").rewrite(config_path, config_path, amend)
    forget_all()


def _read_wiring(path: str, amend: "Callable[[Written], None]") -> "Written":
    """All that such a change can be at odds with. The scales would not fit in the heap."""
    wiring: Written = {"modules": []}
    for key, value, is_entry in part("pieces").read_pieces(path):
        if key == "modules" and is_entry:
            amend({key: value})
            wiring[key].append(value)
            pack(len(wiring[key]), 8)
        elif key == "modbus":
            wiring[key] = value
    return wiring
