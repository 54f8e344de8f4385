"""What to run on when the configuration cannot be used: no scales, but a way in."""

from weighgate.config import check
from weighgate.config.parts import part
from weighgate.config.problems import ConfigError, Problems

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Final

    from weighgate.shapes import Config, Profile

_KEPT: "Final" = ("wifi", "ethernet", "http")


def rescue(path: str, board: "Profile | None") -> "Config":
    """The file's networks and `http` where they are sound, so the board keeps its address."""
    sections = part("pieces").salvage(path, _KEPT)
    config = check({"http": {}}, board, Problems())
    for key in _KEPT:
        try:
            config[key] = check({key: sections[key]}, board, Problems())[key]
        except (ConfigError, KeyError):
            pass
    return config
