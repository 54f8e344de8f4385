"""Is the board's MicroPython image the one that its profile wants?"""

from typing import Any

from weighgate_tools import profiles
from weighgate_tools.errors import UserError
from weighgate_tools.profiles import Profile

_CLASSIC_WITH_PSRAM = "ESP32_GENERIC-SPIRAM"
_PINS_THAT_IT_LACKS = {16, 17}


def check(facts: dict[str, Any], profile: Profile) -> str | None:
    """Refuses an image that is known not to work. Of any other wrong one, returns a warning."""
    found = facts.get("image")
    profile = _with_images(profile)
    wanted = profile.get("images")
    if not found or not wanted:
        return None
    if found in wanted:
        return _missing_psram(facts, profile)
    mismatch = f"{profile['name']} wants the image {' or '.join(wanted)}, but the board has {found}"
    mend = "Check --board, or flash that image (docs/install.md)"
    if obstacle := _obstacle(found, profile):
        raise UserError(f"nothing was changed: {mismatch}, {obstacle}. {mend}")
    if profile.get("psram_mb") and not facts["psram_bytes"]:
        mismatch += f", which leaves its {profile['psram_mb']} MB of PSRAM unused"
    return f"{mismatch}. {mend}."


def _with_images(profile: Profile) -> Profile:
    """A board keeps the profile that it was given, which may be an older one of ours."""
    if "images" in profile or profile["name"] not in profiles.names():
        return profile
    ours = profiles.load(profile["name"])
    return {key: ours[key] for key in ("images", "psram_mb") if key in ours} | profile


def _missing_psram(facts: dict[str, Any], profile: Profile) -> str | None:
    if not profile.get("psram_mb") or facts["psram_bytes"]:
        return None
    return (
        f"{profile['name']} should have {profile['psram_mb']} MB of PSRAM, but {facts['image']} "
        "finds none, so only a small site fits. If its PSRAM is quad, flash ESP32_GENERIC_S3."
    )


def _obstacle(found: str, profile: Profile) -> str | None:
    by_uart = any(port.get("enable_by_uart") for port in profile["ports"].values())
    if by_uart and not profiles.is_s3_image(found):
        return 'and "enable_by_uart" needs an ESP32-S3'
    if found == _CLASSIC_WITH_PSRAM and _PINS_THAT_IT_LACKS & _pins(profile):
        return "which has no pins 16 and 17"
    return None


def _pins(profile: Profile) -> set[int]:
    """Those that the firmware cannot do without."""
    groups = [*profile["ports"].values(), profile.get("ethernet", {})]
    return {pin for group in groups for pin in group.values()} | {*profile.get("hold_high", ())}
