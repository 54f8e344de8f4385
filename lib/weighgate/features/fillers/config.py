"""The `fillers` section."""

from weighgate.config import limits
from weighgate.config.entries import keep_unit, read_entries, read_terminal, scale_named
from weighgate.config.section import REQUIRED, Section
from weighgate.features.fillers.amounts import amount_of, as_text, from_counts
from weighgate.scales.decimal_text import parse

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.shapes import Profile

FILLERS = 4
_RECIPES = 16
_OF_A_RECIPE = ("target", "fine_from", "in_flight", "tolerance")
_OF_A_FILLER = ("empty_below", "falling_by", "no_flow_below", "learn_limit")
WEIGHTS = _OF_A_RECIPE + _OF_A_FILLER
_NUMBERS = {  # lowest, highest and default
    "no_flow_ms": (100, 600_000, 10_000),
    "limit_ms": (1000, 86_400_000, 300_000),
    "blank_ms": (0, 10_000, 300),
    "settle_ms": (100, 60_000, 1000),
    "jog_ms": (20, 10_000, 200),
    "jogs": (0, 50, 5),
    "learn_every": (0, 50, 1),
    "learn_percent": (1, 100, 50),
    "discharge_ms": (0, 60_000, 500),
}
_RELAYS = ("coarse_relay", "fine_relay", "discharge_relay")
_OTHERS = "id name scale direction recipes fine_with_coarse discharge start_input stop_input"
_KEYS = tuple(_OTHERS.split()) + WEIGHTS + tuple(_NUMBERS) + _RELAYS


def read(top: Section, board: "Profile | None") -> None:
    earlier: list[Any] = []
    for filler in read_entries(top, "fillers", "filler", _KEYS, FILLERS):
        number = filler.whole("id", 1, FILLERS, REQUIRED)
        if number and any(each.get("id") == number for each in earlier):
            filler.refuse("id", "an earlier filler has that id, so choose another")
        if not filler.text("name", None, limits.NAME_CHARS):
            filler.keep("name", "Filler %s" % number)
        scale = _read_scale(filler, top, earlier)
        filler.unit = keep_unit(filler, scale, top)
        for key in _OF_A_FILLER:
            filler.weight(key, filler.unit)
        for key in _NUMBERS:
            filler.whole(key, *_NUMBERS[key])
        _read_recipe(filler, filler, scale)
        _read_recipes(filler, scale)
        _read_terminals(filler, board, earlier)
        earlier.append(filler.values)


def _read_scale(filler: Section, top: Section, earlier: "list[Any]") -> "Any":
    """Each fill goes into the log, so the scale records."""
    scale: Any = scale_named(filler, top)
    if scale:
        if any(each.get("scale") == scale["id"] for each in earlier):
            filler.refuse("scale", "an earlier filler has it, so choose another")
        if "above" in scale.setdefault("record", {}):
            filler.refuse("scale", "it records by itself, so each fill would be logged twice")
        top.values.setdefault("weighings", {"capacity": 5000})
    return scale


def _read_recipes(filler: Section, scale: "Any") -> None:
    names: list[str] = []
    for recipe in read_entries(filler, "recipes", "", ("name",) + _OF_A_RECIPE, _RECIPES):
        recipe.where = "%s, recipe %d" % (filler.where, len(names) + 1)
        name = recipe.text("name", REQUIRED, limits.NAME_CHARS)
        if name and name in names:
            recipe.refuse("name", "an earlier recipe has that name, so choose another")
        names.append(name)
        _read_recipe(recipe, filler, scale)


def _read_recipe(recipe: Section, filler: Section, scale: "Any") -> None:
    problems = recipe.problems.count
    for key in _OF_A_RECIPE:
        recipe.weight(key, filler.unit)
    if recipe.problems.count > problems:
        return
    if recipe.values.get("target", "0") == "0":
        return recipe.refuse("target", "give the weight of one fill, written like 10.5")
    target, fine_from, in_flight, tolerance, empty_below = (
        amount_of(key, recipe.values, filler.values) for key in _OF_A_RECIPE + ("empty_below",)
    )
    if "capacity" in scale and target > from_counts(*parse(scale["capacity"])):
        recipe.refuse("target", "it is more than the scale's capacity")
    elif in_flight >= target:
        recipe.refuse("in_flight", "use less than the target")
    elif fine_from + in_flight >= target:
        words = "use less than %s, which is the target less what is in flight"
        recipe.refuse("fine_from", words % as_text(target - in_flight))
    if tolerance >= target:
        recipe.refuse("tolerance", "use less than the target")
    if empty_below >= target:
        recipe.refuse("target", "use more than empty_below, or a full bag would count as empty")


def _read_terminals(filler: Section, board: "Profile | None", earlier: "list[Any]") -> None:
    is_out = filler.choice("direction", ("in", "out"), "in") == "out"
    filler.flag("fine_with_coarse", True)
    discharges = filler.flag("discharge", filler.has("discharge_relay"))
    if discharges and is_out:
        filler.note("a filler that doses out has no discharge; remove that")
    elif filler.has("discharge_relay") and not discharges:
        filler.refuse("discharge_relay", "remove it, or set discharge to true")
    if filler.has("coarse_relay") and not filler.has("fine_relay"):
        filler.refuse("fine_relay", "a filler with one feed has that as its fine feed")
    taken = filler.problems.terminals
    for key in _RELAYS + ("start_input", "stop_input"):
        if filler.has(key):
            # One button may stop them all.
            shared = [each.get(key) for each in earlier if key == "stop_input"]
            others = [name for name in taken if name not in shared]
            read_terminal(filler, key.split("_")[1], board, others, key)
            taken.append(filler.values.get(key, ""))
