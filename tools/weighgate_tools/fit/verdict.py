"""The model's answer for one site on one board, in words."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from weighgate.shapes import Config
from weighgate_tools.fit import model
from weighgate_tools.profiles import Profile

_KB = 1024
_MOST_LISTED = 6
_LARGER_BOARD = "waveshare-s3-rs485-can"
_PAUSES = "Set-up may have to pause services, such as Modbus TCP. The page asks first."
_PSRAM_BYTES = 500_000  # no chip has so much free without it
_RP2_HAS_LESS_FROM = (1, 29)

Release = tuple[int, ...]


@dataclass(frozen=True)
class Verdict:
    room: model.Room
    shares: Counter[str]
    paused_bytes: int = 0  # of the shares, in set-up mode

    @property
    def left_bytes(self) -> int:
        return self.room["free_bytes"] - self.shares.total()

    @property
    def runs(self) -> bool:
        return self.left_bytes >= self.room["run_bytes"]

    @property
    def fits_unpaused(self) -> bool:
        return self.left_bytes >= self.room["set_up_bytes"]

    @property
    def spare_bytes(self) -> int:
        """For running and for set-up, in whichever mode has more."""
        room, left = self.room, self.left_bytes
        in_mode = left + self.paused_bytes - room["mode_bytes"]
        return min(left - room["run_bytes"], max(left - room["set_up_bytes"], in_mode))

    @property
    def fits(self) -> bool:
        return self.spare_bytes >= 0

    def __str__(self) -> str:
        board = self.room["title"]
        spare_kb = self.spare_bytes // _KB
        if self.fits:
            finding = f"This site fits {board}, with about {spare_kb} KB to spare."
            return finding if self.fits_unpaused else f"{finding} {_PAUSES}"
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


def judge(
    config: Config, kind: str, release: Release | None = None, has_ethernet: bool = False
) -> Verdict:
    """With no `release` of MicroPython, it is the one that leaves the least memory."""
    costs = model.load()
    has_less = kind != "esp32" and (release or _RP2_HAS_LESS_FROM) >= _RP2_HAS_LESS_FROM
    site = {**config, "board": {"ethernet": has_ethernet, "rp2_from_1_29": has_less}}
    room = costs["boards"][kind].copy()
    if (small := room.get("small_site")) and len(config["scales"]) <= small["scales"]:
        room["run_bytes"] = small["run_bytes"]
    if more := room.get("set_up_more"):
        room["set_up_bytes"] += model.count(more, config) * more["bytes"]
    return Verdict(room, model.shares(costs, site), model.paused_bytes(costs, site))


def kind_of(profile: Profile, config: Config, has_psram: bool) -> str | None:
    """None for a board that holds any site. One profile serves both Picos, so the site tells."""
    if has_psram:
        return None
    if profile["chip"] == "esp32":
        return "esp32"
    networked = {"wifi", "ethernet", "http", "mqtt"} & set(config) or "tcp" in config["modbus"]
    return "pico-w" if networked else "pico"


def tell(
    config: Config, profile: Profile, has_psram: bool, release: Release | None = None
) -> tuple[bool, str]:
    """Whether the site runs, and the words for it."""
    kind = kind_of(profile, config, has_psram)
    if kind is None:
        return True, "This site fits: a board with PSRAM has room for any."
    verdict = judge(config, kind, release, "ethernet" in profile)
    return verdict.runs, str(verdict)


def tell_running(config: Config, status: dict[str, Any]) -> tuple[bool, str]:
    """The same for the gateway that has this status. A PC gets no words."""
    chip, release = status["platform"], status.get("micropython")
    if chip not in ("esp32", "rp2"):
        return True, ""
    profile = {"chip": chip} | ({"ethernet": True} if status.get("ethernet") else {})
    has_psram = status.get("system_free", 0) > _PSRAM_BYTES
    return tell(config, profile, has_psram, parse_release(release) if release else None)


def parse_release(text: str) -> Release:
    """Such as 1.28, or v1.28.0. ValueError if it is not."""
    numbers = tuple(int(each) for each in text.removeprefix("v").split("."))
    if len(numbers) < 2:
        raise ValueError(text)
    return numbers
