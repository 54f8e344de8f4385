"""Which features and families a build holds.

Most boards have flash for all. A Pico W has not, so its build holds the usual ones, and any other
that is wanted; to make room for that, it gives up some that are not wanted.
"""

import argparse
from collections.abc import Collection, Mapping
from typing import Any

from weighgate.families.table import INSTRUMENTS, MODELS
from weighgate.features.table import FEATURES
from weighgate_tools import profiles, small_flash
from weighgate_tools.errors import UserError
from weighgate_tools.profiles import Profile

_USUAL = {
    *("sj101t", "mavin", "gm7701", "tr010"),
    *("platforms", "never_empty", "weighings", "setpoints", "flow", "inputs"),
    *("sntp", "mqtt", "metrics"),
}
_FAMILIES = MODELS + INSTRUMENTS
# Files outside their folders that only these use.
_SHARED = {
    "weighgate/drivers/stillness.py": INSTRUMENTS,
    "weighgate/families/routes.py": INSTRUMENTS,
    "weighgate_fw/adapters/rp2_sender.py": ("strings",),
    "weighgate_fw/pauses.py": ("fillers",),
}
_KEY = "no_room_for"  # in the profile that a board gets: names, with a space between


def names() -> list[str]:
    return [*(feature.name for feature in FEATURES), *_FAMILIES]


def add_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--with",
        dest="also",
        action="append",
        default=[],
        choices=names(),
        metavar="NAME",
        help=f"on a Pico, hold this though the site does not use it yet: {', '.join(names())}",
    )


def used_by(config: Mapping[str, Any]) -> set[str]:
    site = {"scales": [], **config}
    models = {module.get("model") for module in config.get("modules", ())}
    parts = {f"mqtt_{key}" for key, value in (config.get("mqtt") or {}).items() if value}
    features = {each.name for each in FEATURES if each.is_in(site) or each.name in parts}
    return features | models & set(_FAMILIES)


def deciding(profile: Profile, wanted: Collection[str]) -> frozenset[str]:
    """What of `wanted` makes a difference to the build: nothing, unless one is unusual."""
    is_usual = not small_flash.is_short(profile) or _USUAL.issuperset(wanted)
    needed = [
        name
        for each in FEATURES
        for name in names()
        if each.name in wanted and each.has("with-" + name)
    ]
    return frozenset(() if is_usual else [*wanted, *needed])


def left_out(profile: Profile) -> list[str]:
    """For want of flash."""
    return str(profile.get(_KEY, "")).split()


def tell(absent: Collection[str]) -> str:
    return f"To fit a Pico W's flash, this leaves out: {', '.join(absent)}. --with NAME adds one."


def as_written(profile: Profile) -> Profile:
    """A board's profile, less what its last build chose."""
    return {key: value for key, value in profile.items() if key != _KEY}


def first_choice(profile: Profile, wanted: Collection[str]) -> Profile:
    fresh = as_written(profile)
    if not small_flash.is_short(fresh):
        return fresh
    unsuited = [each.name for each in FEATURES if each.is_left_out(profiles.for_firmware(fresh))]
    return _without(fresh, [it for it in names() if it not in {*_USUAL, *wanted, *unsuited}])


def with_room(
    profile: Profile, wanted: Collection[str], members: Mapping[str, bytes], excess_bytes: int
) -> Profile:
    """Gives up features before families, since a scan needs those, and the largest first."""
    sizes = {name: small_flash.least_bytes(members, folder(name)) for name in names()}
    spare = [name for name in names() if name not in wanted and sizes[name]]
    given_up = []
    for name in sorted(spare, key=lambda name: (name in MODELS, -sizes[name])):
        given_up.append(name)
        excess_bytes -= sizes[name]
        if excess_bytes <= 0:
            return _without(profile, given_up)
    raise UserError(
        f"a Pico W has no flash for all of {', '.join(sorted(wanted))}: it is "
        f"{excess_bytes} bytes short. Do without one of them, or take another board."
    )


def _without(profile: Profile, absent: list[str]) -> Profile:
    return profile | {_KEY: " ".join(left_out(profile) + absent)} if absent else profile


def folder(name: str) -> str:
    return f"weighgate/{'families' if name in _FAMILIES else 'features'}/{name}/"


def absent_folders(profile: Profile) -> tuple[str, ...]:
    board = profiles.for_firmware(profile)
    features = [each.name for each in FEATURES if each.is_left_out(board)]
    absent = features + left_out(profile)
    unused = [path for path, users in _SHARED.items() if set(users) <= set(absent)]
    return (*map(folder, absent), *unused)
