"""Whether the version that a manifest describes can run here."""

import json
import sys

from weighgate.compat import MICROPYTHON, const
from weighgate.errors import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.features.ota.shapes import Manifest, Needs

_SHORTEST_TRIAL_S = const(10)
_LONGEST_TRIAL_S = const(3600)
_LEFT_OUT = "no_room_for"  # the one key of a profile that each build chooses anew


def read(gateway: "Needs", text: bytes) -> "Manifest":
    try:
        manifest = json.loads(text)
        if manifest["version"] == 1 and _is_sound(manifest):
            _check_board(gateway.platform.board, manifest["profile"])
            _check_release(manifest)
            _check_contents(gateway, manifest["profile"].get(_LEFT_OUT, "").split())
            return manifest
    except (ValueError, KeyError, TypeError, IndexError, AttributeError):
        pass
    raise Refusal("bad-package", "this is not an update that this version can read", 422)


def is_bundles(name: str) -> bool:
    """Whether a file is a version's code or page."""
    return name.startswith("weighgate_") and name.find(".") == 18 and "/" not in name


def _is_sound(manifest: "Manifest") -> bool:
    for name, size, _ in manifest["files"]:
        is_own = is_bundles(name) and name[:18] == manifest["bundle"]
        if not (is_own and isinstance(size, int) and size > 0):
            return False
    return _SHORTEST_TRIAL_S <= manifest["trial_s"] <= _LONGEST_TRIAL_S


def _check_board(own: "Any", offered: "dict[str, Any]") -> None:
    if offered["name"] != own["name"]:
        message = "this update is for the board %s, not for %s" % (offered["name"], own["name"])
        raise Refusal("wrong-board", message, 422)
    for key in list(own) + list(offered):
        if key != _LEFT_OUT and own.get(key) != offered.get(key):
            message = "this update's profile differs from the board's in %s; that needs USB" % key
            raise Refusal("wrong-board", message, 422)


def interpreter() -> "tuple[list[int], list[int]]":
    """Its release, and the format of the compiled code that it loads."""
    about: Any = sys.implementation
    mpy = about._mpy if MICROPYTHON else 0
    return list(about.version[:3]), [mpy & 0xFF, mpy >> 8 & 3]


def _check_release(manifest: "Manifest") -> None:
    release, mpy = interpreter()
    if release < manifest["oldest_micropython"] or mpy != manifest["mpy"]:
        message = "this update is for another release of MicroPython than the board's %s"
        raise Refusal("wrong-release", message % ".".join(map(str, release)), 422)


def _check_contents(gateway: "Needs", left_out: "list[str]") -> None:
    used = ["ota"] + list(gateway.features) + [it.config["model"] for it in gateway.site.modules]
    for name in left_out:
        if name in used:
            message = "this update was built without %s, which this gateway uses" % name
            raise Refusal("bad-package", message, 422)
