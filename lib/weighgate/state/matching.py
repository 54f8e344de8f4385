"""Finds each scale of one configuration in the next.

A scale shows itself by its id, its name and what it weighs. Any two of them will do, and so will
its wiring or its name alone if no other scale has a claim. Its id alone will not: ids are reused.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.shapes import Config

    Wiring = tuple[tuple[str, int], ...]  # each channel behind a scale, by its module's old name

_ID, _NAME, _WIRING = range(3)
_SIGNS = ((_NAME, _WIRING), (_ID, _WIRING), (_ID, _NAME), (_WIRING,), (_NAME,))


class Match:
    """`was` has the old id of each new one that is found again. `unclear` has the old ids that
    each of some others might be.
    """

    def __init__(self, old: "Config", new: "Config", hints: "dict[int, int]") -> None:
        """`hints` has the old id for a new one, where the file says it; 0 for a new scale."""
        self.old: dict[int, Any] = {scale["id"]: scale for scale in old["scales"]}
        self.new: dict[int, Any] = {scale["id"]: scale for scale in new["scales"]}
        self.old_wiring = _wirings(
            self.old, {each["name"]: each["name"] for each in old["modules"]}
        )
        self.new_wiring = _wirings(self.new, _old_module_names(old, new))
        given = list(hints.values())  # an entry that was copied has its original's
        self.was = {at: was for at, was in hints.items() if was and given.count(was) == 1}
        self.unclear: dict[int, list[int]] = {}
        self._open = [at for at in self.new if at not in self.was and hints.get(at) != 0]
        for signs in _SIGNS:
            self._pair(signs)
        for at in self._open:
            self._pair_in_part(at)

    def _left(self) -> "list[int]":
        taken = set(self.was.values())
        return [was for was in self.old if was not in taken]

    def _signs(self, scales: "dict[int, Any]", wirings: "dict[int, Wiring]", at: int) -> "Any":
        """A name that only repeats the id is no second sign. A platform is not its plain sum."""
        scale = scales[at]
        name = None if scale["name"] == "Scale " + str(at) else scale["name"]
        return at, name, (wirings[at], "sum" in scale, "capacity" in scale)

    def _pair(self, signs: "tuple[int, ...]") -> None:
        groups: dict[Any, tuple[list[int], list[int]]] = {}
        sides = (self._left(), self.old, self.old_wiring), (self._open, self.new, self.new_wiring)
        for side, (ids, scales, wirings) in enumerate(sides):
            for at in ids:
                key = tuple(self._signs(scales, wirings, at)[sign] for sign in signs)
                if None not in key:
                    groups.setdefault(key, ([], []))[side].append(at)
        left, names = self._left(), [self.new[at]["name"] for at in self._open]
        for olds, news in groups.values():
            if len(olds) == len(news) == 1:
                rivals = self._rivals(olds[0], news[0], left, names) if signs == (_WIRING,) else []
                if rivals:
                    self.unclear[news[0]] = rivals
                else:
                    self.was[news[0]] = olds[0]
            elif olds and len(signs) == 1:
                self.unclear.update((at, olds) for at in news)
        self._open = [at for at in self._open if at not in self.was and at not in self.unclear]

    def _rivals(self, was: int, at: int, left: "list[int]", names: "list[str]") -> "list[int]":
        """Its wiring says one thing and a name another: the names were swapped, or the wires."""
        own = self._signs(self.old, self.old_wiring, was)[_NAME]
        name = self._signs(self.new, self.new_wiring, at)[_NAME]
        named = [
            other for other in left if other != was and name and self.old[other]["name"] == name
        ]
        return [was] + named if named or own and own != name and own in names else []

    def _pair_in_part(self, at: int) -> None:
        """A sum that has some of the channels of one that is gone."""
        wiring = set(self.new_wiring[at]) if "sum" in self.new[at] else set()
        near = [
            it for it in self._left() if "sum" in self.old[it] and wiring & set(self.old_wiring[it])
        ]
        if at in near and self.old[at]["name"] == self.new[at]["name"]:
            self.was[at] = at
        elif near:
            self.unclear[at] = near


def _old_module_names(old: "Config", new: "Config") -> "dict[str, str]":
    """By each module's new name. It is where it was, or else it is called what it was."""
    found: dict[str, str] = {}
    for keys in (("model", "origin", "port", "protocol", "address"), ("model", "origin", "name")):
        modules: Any = old["modules"], new["modules"]
        left = {
            tuple(it.get(key) for key in keys): it["name"]
            for it in modules[0]
            if it["name"] not in found.values()
        }
        for module in modules[1]:
            key = tuple(module.get(key) for key in keys)
            if module["name"] not in found and key in left:
                found[module["name"]] = left[key]
    return found


def _wirings(scales: "dict[int, Any]", old_names: "dict[str, str]") -> "dict[int, Wiring]":
    found = {}
    for at in scales:
        inside = [scales[at]]
        for scale in inside:
            inside += [scales[member] for member in scale.get("sum", ())]
        channels = [each for each in inside if "module" in each]
        # No old name has a line break.
        names = [old_names.get(each["module"], "\n" + each["module"]) for each in channels]
        found[at] = tuple(sorted(zip(names, [each["channel"] for each in channels])))
    return found
