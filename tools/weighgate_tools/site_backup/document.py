"""The file: making it, and checking one that is read."""

import json
from datetime import datetime, timezone
from decimal import Decimal
from typing import Any, TypedDict
from urllib.parse import quote

from weighgate_tools.client import Client, Refused
from weighgate_tools.errors import UserError
from weighgate_tools.setup_dialogue import as_json

FORMAT = "weighgate-site-backup"
VERSION = 1


class _OfSum(TypedDict, total=False):
    own: str  # without its members' tares


class Tare(_OfSum):
    tare: str  # of a sum, with its members' tares
    unit: str | None


class SiteBackup(TypedDict):
    """Every fraction is text, so that no digit is lost."""

    format: str
    version: int
    made: str
    config: dict[str, Any]
    modules: dict[str, dict[str, Any]]  # by name
    platforms: dict[str, dict[str, Any]]  # by id
    tares: dict[str, Tare]  # by id
    in_doubt: list[int]  # or a new board would trust them
    missing: list[str]


def module_path(name: str, rest: str) -> str:
    return f"/api/modules/{quote(name, '')}/{rest}"


def platform_path(scale_id: object) -> str:
    return f"/api/scales/{scale_id}/calibration/stored"


def check_path(scale_id: int) -> str:
    return f"/api/scales/{scale_id}/check"


def get_exact(gateway: Client, path: str) -> Any:
    return json.loads(as_json(gateway.request("GET", path)))


def back_up(gateway: Client) -> SiteBackup:
    backup = SiteBackup(
        format=FORMAT,
        version=VERSION,
        made=f"{datetime.now(timezone.utc):%Y-%m-%dT%H:%M:%SZ}",
        config=get_exact(gateway, "/api/config?uids=1"),
        modules={},
        platforms={},
        tares={},
        in_doubt=[],
        missing=[],
    )
    try:
        backup.update(get_exact(gateway, "/api/backup"))
    except Refused as refusal:
        if refusal.status != 404:
            raise
        _gather_from_earlier_firmware(gateway, backup)
    for module in gateway.request("GET", "/api/modules")["modules"]:
        name = module["name"]
        try:
            backup["modules"][name] = get_exact(gateway, module_path(name, "backup"))
        except Refused as error:
            backup["missing"].append(f"the settings of {name} are not in the backup: {error}")
            continue
        if unread := backup["modules"][name]["unread"]:
            backup["missing"].append(f"{name} would not give these settings: {', '.join(unread)}")
    return backup


def _gather_from_earlier_firmware(gateway: Client, backup: SiteBackup) -> None:
    """It has no /api/backup, and is worth a backup before its update."""
    for scale in get_exact(gateway, "/api/scales")["scales"]:
        if scale["quality"] == "ok" or scale["tared"]:
            backup["tares"][str(scale["id"])] = Tare(tare=str(scale["tare"]), unit=scale["unit"])
        if scale["quality"] != "ok":
            doubts = gateway.request("GET", check_path(scale["id"]))["doubts"]
            backup["in_doubt"] += [each["id"] for each in doubts if each["id"] == scale["id"]]
    for entry in backup["config"].get("scales") or ():
        if entry.get("capacity") and (stored := get_exact(gateway, platform_path(entry["id"]))):
            backup["platforms"][str(entry["id"])] = stored


def parse(content: bytes) -> SiteBackup:
    try:
        backup = json.loads(content, parse_float=str)
    except ValueError:
        backup = None
    if not isinstance(backup, dict) or backup.get("format") != FORMAT:
        raise UserError("this is not a backup of a site, or it is cut short")
    if backup.get("version") != VERSION:
        raise UserError("this backup is from a newer weighgate; update first")
    try:
        entries = [*backup["modules"].values(), *backup["platforms"].values(), backup["config"]]
        sound = all(isinstance(each, dict) for each in entries) and (
            all(
                Decimal(each["tare"]).is_finite() and "unit" in each
                for each in backup["tares"].values()
            )
            and all(key.isdecimal() for key in [*backup["tares"], *backup["platforms"]])
            and all(isinstance(each, int) for each in backup["in_doubt"])
            and isinstance(backup["missing"], list)
        )
    except (ArithmeticError, AttributeError, KeyError, TypeError, ValueError):
        sound = False
    if not sound:
        raise UserError("this backup is damaged")
    return backup  # type: ignore[return-value]
