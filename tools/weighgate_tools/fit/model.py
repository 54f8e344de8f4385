"""What a site takes of the heap: the sum of the costs of what its configuration holds."""

import json
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Literal, TypedDict

from weighgate.drivers.base import family
from weighgate.families.table import INSTRUMENTS, MODELS
from weighgate.features.table import FEATURES
from weighgate_tools.errors import UserError

PATH = Path(__file__).with_name("costs.json")
# The features that count as 0 bytes on purpose, and why.
WITHOUT_COST = dict.fromkeys(
    ("metrics", "silo_calibration", "remote", "ota"), "its code is loaded on demand"
)
WITHOUT_COST["mqtt_tls"] = "only boards with PSRAM have it, and any site fits those"


class _Cost(TypedDict):
    what: str  # as the user is told; costs with the same words are added up
    at: list[str]  # such as "scales.sum", "modules.model=mavin", or "board.ethernet"
    per: Literal["site", "entry", "byte"]
    bytes: int


class Cost(_Cost, total=False):
    beside: str  # it counts only where the configuration has this too
    pauses: bool  # set-up mode has these bytes
    sheds: int  # or so many of them


class _Room(TypedDict):
    title: str
    free_bytes: int  # before any site
    run_bytes: int  # must stay free for starting, serving, zero and tare
    set_up_bytes: int  # the same, for scanning, saving and calibrating too
    mode_bytes: int  # the same in set-up mode, which also has the memory of Modbus TCP


class Room(_Room, total=False):
    small_site: dict[str, int]  # up to so many `scales`, these `run_bytes` will do
    set_up_more: Cost  # for the families without a slim link, which `load` lists


class Model(TypedDict):
    version: int
    boards: dict[str, Room]
    costs: dict[str, Cost]


def load() -> Model:
    model: Model = json.loads(PATH.read_text("utf-8"))
    priced = {path for cost in model["costs"].values() for path in cost["at"]}
    if missing := [name for name in MODELS + INSTRUMENTS if f"modules.model={name}" not in priced]:
        raise UserError(f"{PATH} has no cost for the driver of: {', '.join(missing)}")
    for room in model["boards"].values():
        if "set_up_more" in room:
            full_size = (name for name in MODELS if not hasattr(family(name), "SLIM_LINK"))
            room["set_up_more"]["at"] = [f"modules.model={name}" for name in full_size]
    return model


def unpriced_features(model: Model) -> list[str]:
    """Those that would count as 0 bytes, and are not meant to."""
    paths = [
        path.partition("=")[0] + "." for cost in model["costs"].values() for path in cost["at"]
    ]
    unpriced = []
    for feature in FEATURES:
        own = (f"{feature.section}.", *(f"scales.{key}." for key in feature.keys))
        own += (feature.name.replace("_", ".") + ".",)  # a part of another's section
        if feature.name not in WITHOUT_COST and not any(path.startswith(own) for path in paths):
            unpriced.append(feature.name)
    return unpriced


def save(model: Model) -> None:
    def rows(entries: Mapping[str, object]) -> str:
        return ",\n".join(f'    "{name}": {json.dumps(entry)}' for name, entry in entries.items())

    boards, costs = rows(model["boards"]), rows(model["costs"])
    text = f'"version": 1,\n  "boards": {{\n{boards}\n  }},\n  "costs": {{\n{costs}\n  }}'
    PATH.write_text(f"{{\n  {text}\n}}\n", "utf-8")


def count(cost: Cost, config: object) -> int:
    if "beside" in cost and not _find(config, cost["beside"]):
        return 0
    found = [value for path in cost["at"] for value in _find(config, path)]
    if cost["per"] == "byte":
        return sum(len(str(value).encode()) for value in found)
    return len(found) if cost["per"] == "entry" else int(bool(found))


def shares(model: Model, config: object) -> Counter[str]:
    """Bytes, by what takes them."""
    taken: Counter[str] = Counter()
    for cost in model["costs"].values():
        taken[cost["what"]] += count(cost, config) * cost["bytes"]
    return +taken


def paused_bytes(model: Model, config: object) -> int:
    return sum(
        count(cost, config) * (cost["bytes"] if cost.get("pauses") else cost.get("sheds", 0))
        for cost in model["costs"].values()
    )


def _find(config: object, path: str) -> list[object]:
    """The values at `path`. A section that is a list stands for its entries."""
    keys, _, wanted = path.partition("=")
    found = [config]
    for depth, key in enumerate(keys.split(".")):
        found = [each.get(key) for each in found if isinstance(each, dict)]
        if depth == 0 and found and isinstance(found[0], list):
            found = found[0]
    present = [each for each in found if each is not None and each is not False]
    return [each for each in present if each == wanted] if wanted else present
