"""The model's answer for one site on one board, in words."""

from collections import Counter
from dataclasses import dataclass

from weighgate.shapes import Config
from weighgate_tools.fit import model
from weighgate_tools.profiles import Profile

_KB = 1024
_MOST_LISTED = 6
_LARGER_BOARD = "waveshare-s3-rs485-can"


@dataclass(frozen=True)
class Verdict:
    room: model.Room
    shares: Counter[str]

    @property
    def left_bytes(self) -> int:
        return self.room["free_bytes"] - self.shares.total()

    @property
    def runs(self) -> bool:
        return self.left_bytes >= self.room["run_bytes"]

    @property
    def fits(self) -> bool:
        return self.left_bytes >= self.room["set_up_bytes"]

    def __str__(self) -> str:
        board = self.room["title"]
        spare_kb = (self.left_bytes - self.room["set_up_bytes"]) // _KB
        if self.fits:
            return f"This site fits {board}, with about {spare_kb} KB to spare."
        if self.runs:
            finding = (
                f"This site runs on {board}, but leaves about {-spare_kb} KB too little for"
                " scanning, calibrating and module settings, which may be refused."
            )
        else:
            short_kb = -((self.left_bytes - self.room["run_bytes"]) // _KB)
            finding = (
                f"This site does not fit {board}: it needs about {short_kb} KB more to run,"
                f" and {-spare_kb} KB more for set-up too."
            )
        largest = self.shares.most_common(_MOST_LISTED)
        listed = ", ".join(f"{what} ({taken / _KB:.1f} KB)" for what, taken in largest)
        return (
            f"{finding} Leave out some of: {listed}."
            f" Or take a board with PSRAM, such as {_LARGER_BOARD}."
        )


def judge(config: Config, kind: str) -> Verdict:
    costs = model.load()
    room = costs["boards"][kind].copy()
    if more := room.get("set_up_more"):
        room["set_up_bytes"] += model.count(more, config) * more["bytes"]
    return Verdict(room, model.shares(costs, config))


def kind_of(profile: Profile, config: Config, has_psram: bool) -> str | None:
    """None for a board that holds any site. One profile serves both Picos, so the site tells."""
    if has_psram:
        return None
    if profile["chip"] == "esp32":
        return "esp32"
    networked = {"wifi", "ethernet", "http", "mqtt"} & set(config) or "tcp" in config["modbus"]
    return "pico-w" if networked else "pico"


def tell(config: Config, profile: Profile, has_psram: bool) -> tuple[bool, str]:
    """Whether the site runs, and the words for it."""
    kind = kind_of(profile, config, has_psram)
    if kind is None:
        return True, "This site fits: a board with PSRAM has room for any."
    verdict = judge(config, kind)
    return verdict.runs, str(verdict)
