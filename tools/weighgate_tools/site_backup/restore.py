"""The configuration to restore, and the steps for a firmware that has no `job` for them."""

import time
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Any

from weighgate.config.limits import MASK
from weighgate_tools.client import Client, Refused
from weighgate_tools.site_backup.document import (
    SiteBackup,
    Tare,
    check_path,
    get_exact,
    module_path,
    platform_path,
)

# The gateway keeps its own, or it would go out of reach halfway.
_CONNECTION = ("http", "wifi", "ethernet")
_PATIENCE_S = 15
_LOOK_S = 0.3

Json = dict[str, Any]


def config_for(backup: SiteBackup, present: Json) -> tuple[Json, list[str]]:
    """The configuration for a gateway that now has `present`, and what it leaves out."""
    config = {key: value for key, value in backup["config"].items() if key not in _CONNECTION}
    config |= {key: present[key] for key in _CONNECTION if key in present}
    left_out = [
        f'the gateway keeps its own "{key}" settings; the backup has others'
        for key in _CONNECTION
        if key in backup["config"] and _public(backup["config"][key]) != _public(present.get(key))
    ]
    if _has_password(config) and not _has_password(present):
        config["mqtt"] = _public(config["mqtt"])
        left_out.append("the MQTT password is in no backup: enter it again")
    return config, left_out


def _public(section: Any) -> Any:
    if not isinstance(section, dict):
        return {} if section is True else section
    return {key: value for key, value in section.items() if value != MASK}


def _has_password(config: Json) -> bool:
    return isinstance(config.get("mqtt"), dict) and config["mqtt"].get("password") == MASK


def restore_state(gateway: Client, backup: SiteBackup, with_calibration: bool) -> Iterator[str]:
    """All but the configuration, which already runs. It yields what did not come back."""
    _renew_doubts(gateway, backup)
    _scales_once(gateway, lambda scale: scale["quality"] not in ("offline", "starting"))
    for name, saved in backup["modules"].items():
        try:
            yield from _restore_module(gateway, name, saved, with_calibration)
        except Refused as error:
            yield f"the settings of {name} were not restored: {error}"
    scales = _scales_once(gateway, lambda scale: scale["quality"] != "starting")
    for key, stored in backup["platforms"].items():
        try:
            gateway.request("PUT", platform_path(key), stored)
        except Refused as error:
            yield f"the calibration of {_name(scales, int(key))} was not restored: {error}"
    _renew_doubts(gateway, backup)  # a restored calibration ends one, but is the doubted one
    scales = _scales_once(gateway, lambda scale: scale["quality"] != "starting")
    for scale in sorted(scales.values(), key=lambda scale: _depth(scales, scale)):
        if wanted := backup["tares"].get(str(scale["id"])):
            yield from _restore_tare(gateway, scale, wanted)
    yield from without_weight(gateway)


def without_weight(gateway: Client) -> Iterator[str]:
    for scale in _scales_once(gateway, lambda scale: scale["quality"] != "starting").values():
        if scale["quality"] != "ok":
            yield f"{scale['name']} has no weight: {scale['reason']}"


def _renew_doubts(gateway: Client, backup: SiteBackup) -> None:
    for scale_id in backup["in_doubt"]:
        gateway.request("DELETE", check_path(scale_id))


def _name(scales: dict[int, Json], scale_id: int) -> str:
    return scales[scale_id]["name"] if scale_id in scales else f"scale {scale_id}"


def _scales_once(gateway: Client, is_ready: Callable[[Json], bool]) -> dict[int, Json]:
    """By id, once all are ready or our patience has ended."""
    for _ in range(round(_PATIENCE_S / _LOOK_S)):
        scales = gateway.request("GET", "/api/scales")["scales"]
        if all(map(is_ready, scales)):
            break
        time.sleep(_LOOK_S)
    return {scale["id"]: scale for scale in scales}


def _restore_module(gateway: Client, name: str, saved: Json, calibration: bool) -> Iterator[str]:
    if get_exact(gateway, module_path(name, "backup"))["channels"] == saved.get("channels"):
        return  # the usual case on a new board: the module has kept everything
    order = saved | {"with_calibration": calibration, "confirm": True}
    outcome = gateway.request("POST", module_path(name, "restore"), order)
    if outcome["skipped"]:
        yield f"{name} did not get back these settings: {', '.join(outcome['skipped'])}"
    if outcome["notice"]:
        yield f"{name}: {outcome['notice']}"


def _depth(scales: dict[int, Json], scale: Json) -> int:
    return max((1 + _depth(scales, scales[member]) for member in scale.get("sum", ())), default=0)


def _restore_tare(gateway: Client, scale: Json, wanted: Tare) -> Iterator[str]:
    """A sum's members come first, and it takes what their tares leave."""
    path, tare = f"/api/scales/{scale['id']}", Decimal(wanted["tare"])
    lost = f"the tare of {scale['name']}, {wanted['tare']}, was not restored"
    if "sum" in scale:
        scale = gateway.request("GET", path)
    if tare and scale["unit"] != wanted["unit"]:
        yield f"{lost}: its unit has changed"
    elif scale["tare"] != tare:
        try:
            if rest := tare - gateway.request("POST", f"{path}/clear-tare")["tare"]:
                gateway.request("POST", f"{path}/preset-tare", {"tare": rest})
        except Refused as error:
            yield f"{lost}: {error}"
