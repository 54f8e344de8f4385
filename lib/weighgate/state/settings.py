"""What a new configuration does to the features' settings that were made for a scale as it was.

A weight whose unit has changed under it is converted. An entry whose id now means another scale
is unbound: it does nothing until somebody changes or confirms it.
"""

from weighgate import units
from weighgate.families.table import facts
from weighgate.features.table import FEATURES
from weighgate.scales.decimal_text import parse, to_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.features.table import Feature
    from weighgate.state.matching import Match

    Place = tuple  # a section and an index in its list; then likewise for a list in that entry

_UNBOUND = '"%s" was set for another scale, so it will stay off'


class Settings:
    def __init__(self, match: "Match", old: "Any", new: "Any", held: "dict[str, list]") -> None:
        """`held` is the `unbound` of the configuration before."""
        self.words: list[str] = []
        self.unbound: dict[str, list] = {}  # the entries' ids or inputs, by section
        self.converted: dict[Place, dict[str, tuple[str, str]]] = {}  # old and new number, by key
        self._match = match
        self._own_unit = [
            it["name"] for it in new["modules"] if it.get("own_unit", facts(it["model"]).OWN_UNIT)
        ]
        for index, scale in enumerate(new["scales"]):
            if scale["id"] in match.was:
                self._review_scale(index, match.old[match.was[scale["id"]]], scale)
        for feature in FEATURES:
            for index, entry in enumerate(new.get(feature.section, ()) if feature.most else ()):
                if "scale" in entry:
                    olds = old.get(feature.section, ())
                    self._review_entry(feature, index, entry, olds, held.get(feature.section, []))

    def _review_scale(self, index: int, old: "Any", new: "Any") -> None:
        is_relabelled = old.get("unit") not in (None, new.get("unit")) and "module" in new
        if is_relabelled and new["module"] not in self._own_unit:
            self.words.append(
                'the numbers of "%s" stay as they are, in their new unit' % new["name"]
            )
        for feature in FEATURES:
            if feature.is_on(new):
                self._convert(feature, ("scales", index), old, new, new["id"])

    def _review_entry(
        self, feature: "Feature", index: int, entry: "Any", olds: "Any", held: list
    ) -> None:
        was = self._match.was.get(entry["scale"])
        itself = [old for old in olds if _is_same(old, entry)]
        untouched = [old for old in itself if _gist(old) == _gist(entry)]
        meant = [old for old in itself if old["scale"] == was and _key(old) not in held]
        if meant:
            self._convert(feature, (feature.section, index), meant[0], entry, entry["scale"])
            for key in [key for key in entry if isinstance(entry[key], list)]:
                for at, item in enumerate(entry[key]):
                    for old in [old for old in meant[0].get(key, ()) if _is_same(old, item)]:
                        place = feature.section, index, key, at
                        self._convert(feature, place, old, item, entry["scale"])
        elif untouched:
            self.unbound.setdefault(feature.section, []).append(_key(entry))
            name = entry.get("name") or entry["input"]
            self.words.append(getattr(feature.load("config"), "UNBOUND", _UNBOUND) % name)

    def _convert(self, feature: "Feature", place: "Place", old: "Any", new: "Any", at: int) -> None:
        """Each weight that still has its old number."""
        shift, before, after = self._shift(at), _flat(old), _flat(new)
        for key in getattr(feature.load("config"), "WEIGHTS", ()) if shift else ():
            if key in after and after[key] == before.get(key) != "0":
                numbers = after[key], _scaled(after[key], shift)
                self.converted.setdefault(place, {})[key] = numbers
                words = (key, new["name"]) + numbers + (_unit(self._match.new, at),)
                self.words.append('%s of "%s" will be converted from %s to %s %s' % words)

    def _shift(self, at: int) -> int:
        """The power of ten that keeps a weight's meaning. A channel's unit is only a name for its
        counts, unless its module has its own: a new name changes no number, nor one of a sum
        whose unit changes with it.
        """
        shift = self._unit_change(at)
        while "sum" in self._match.new[at]:
            at = self._match.new[at]["sum"][0]
        is_a_name = self._match.new[at]["module"] not in self._own_unit
        return 0 if is_a_name and shift == self._unit_change(at) else shift

    def _unit_change(self, at: int) -> int:
        match = self._match
        if at not in match.was:
            return 0
        old, new = units.code(_unit(match.old, match.was[at])), units.code(_unit(match.new, at))
        return units.exponent(old) - units.exponent(new) if units.same_kind(old, new) else 0


def _unit(scales: "dict[int, Any]", at: int) -> "Any":
    """A sum with none has that of its first member."""
    while "sum" in scales[at] and "unit" not in scales[at]:
        at = scales[at]["sum"][0]
    return scales[at].get("unit")


def _key(entry: "Any") -> object:
    return entry.get("id") or entry["input"]


def _gist(entry: "Any") -> "Any":
    return {key: entry[key] for key in entry if key not in ("id", "name", "unit")}


def _is_same(old: "Any", new: "Any") -> bool:
    return any(key in old and old[key] == new.get(key) for key in ("id", "name", "input"))


def _flat(entry: "Any") -> "Any":
    found = dict(entry)
    for value in entry.values():
        found.update(value if isinstance(value, dict) else {})
    return found


def _scaled(number: str, shift: int) -> str:
    counts, decimals = parse(number)
    text = to_text(counts * 10 ** max(shift, 0), decimals + max(-shift, 0))
    return text.rstrip("0").rstrip(".") if "." in text else text
