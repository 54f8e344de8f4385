"""What must hold before anything on a board is changed."""

from typing import Any

from weighgate import config
from weighgate.config.warnings import warnings
from weighgate_tools import contents
from weighgate_tools.errors import UserError
from weighgate_tools.fit import verdict
from weighgate_tools.profiles import Profile, for_firmware

OLDEST_RELEASE = (1, 25, 0)
MPY_FORMAT = (6, 3)  # what our mpy-cross writes
# For each -march, the codes in sys.implementation._mpy of the processors that run it.
_RUNS_ON = {"armv6m": range(4, 9), "armv7emsp": (7, 8), "xtensawin": (10,), "rv32imc": (11,)}


def release(facts: dict[str, Any]) -> str:
    return ".".join(map(str, facts["release"]))


def check_micropython(facts: dict[str, Any]) -> None:
    if facts["release"] < OLDEST_RELEASE:
        raise UserError(
            f"the board has MicroPython {release(facts)}; flash 1.25 or later (docs/install.md)"
        )
    if (facts["mpy"] & 0xFF, facts["mpy"] >> 8 & 3) != MPY_FORMAT:
        raise UserError(
            f"MicroPython {release(facts)} does not load the .mpy format that this weighgate "
            "compiles to; update weighgate, or flash MicroPython 1.25"
        )


def check_usb(facts: dict[str, Any]) -> None:
    if facts["release"][:2] == (1, 26) and facts["machine"].endswith("S3"):
        raise UserError(
            f"nothing was changed: an ESP32-S3's USB is faulty on MicroPython {release(facts)}. "
            "Flash 1.27 or later (docs/install.md); --force installs it all the same"
        )


def check_chip(facts: dict[str, Any], profile: Profile) -> None:
    processor = facts["mpy"] >> 10 & 0xF
    if facts["chip"] != profile["chip"] or processor not in _RUNS_ON[profile["march"]]:
        raise UserError(
            f"the profile {profile['name']} is for {profile['chip']} ({profile['march']}), but "
            f"this is a {facts['machine']}; choose another --board"
        )


def check_file_system(kind: str) -> None:
    if kind != "VfsLfs2":
        raise UserError(
            f"the board's file system is {kind}, and only littlefs survives a power cut; "
            "erase the flash and install MicroPython afresh (docs/install.md)"
        )


def check_config(content: bytes, profile: Profile, name: str, mend: str = "") -> None:
    try:
        config.load(content, for_firmware(profile))
    except config.ConfigError as error:
        problems = "".join(f"\n  {problem}" for problem in error.problems)
        raise UserError(f"nothing was changed, because {name} has problems:{problems}{mend}")


def check_fit(content: bytes, profile: Profile, facts: dict[str, Any], force: bool) -> None:
    """By the PSRAM that the image has found, whatever the profile says."""
    try:
        site = config.load(content, for_firmware(profile))
    except config.ConfigError:  # forced through, and then there is no site
        return
    for warning in warnings(site, for_firmware(profile)):
        print(f"Warning: {warning}")
    runs, words = verdict.tell(site, profile, bool(facts.get("psram_bytes")), facts["release"])
    if not (runs or force):
        raise UserError(f"nothing was changed. {words} --force installs it all the same.")
    print(words)


def used_by(content: bytes | None, profile: Profile) -> set[str]:
    """The features and families of that configuration."""
    try:
        return contents.used_by(config.load(content, for_firmware(profile))) if content else set()
    except config.ConfigError:
        return set()


def has_own_token(content: bytes | None, profile: Profile) -> bool:
    try:
        return content is not None and "token" in config.load(content, for_firmware(profile)).get(
            "http", {}
        )
    except config.ConfigError:
        return False
