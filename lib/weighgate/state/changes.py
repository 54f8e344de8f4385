"""What a new configuration does to what is stored, and the words for it. It writes nothing."""

import json

from weighgate.features.table import FEATURES
from weighgate.state import ledger
from weighgate.state.ledger import WAY_OUT
from weighgate.state.matching import Match
from weighgate.state.settings import Settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.state.ledger import Head, Key
    from weighgate.storage import Store

_UNCLEAR = "the configuration left it unclear which scale this is" + WAY_OUT
_NOUNS = {"tare": "tare", "doubt": "", "undo": ""}  # any other kind is a calibration


class Changes:
    """`head` and `texts` are for `ledger.rewrite`, and `dropped` has the keys that go."""

    def __init__(self, store: "Store", old: "Any", new: "Any") -> None:
        self.head: Head = ledger.read_head(store)
        self.words: list[str] = []
        self.texts: dict[Key, str | None] = {}
        self.dropped: list[Key] = []
        self._stored: dict[int, dict[str, str]] = {}
        for (kind, number), text in ledger.lines(store):  # only a few texts are needed
            kinds = self._stored.setdefault(-number if kind == "stamp" else number, {})
            kinds[kind] = text if kind in ("doubt", "unbound") else ""
        numbers, sources = self.head["numbers"], self.head["sources"]
        self._numbers = {it["id"]: ledger.look_up(numbers, it["id"]) for it in old["scales"]}
        self._sources = {it["id"]: ledger.look_up(sources, it["id"]) for it in old["scales"]}
        self._match = Match(old, new, self._hints(new))
        self._give_numbers()
        # A stamp has its channel's number, which is kept apart here by its sign.
        spent = [-it for it in self._stored if it < 0 and -it not in self.head["sources"]]
        self.dropped += [("stamp", source) for source in spent]
        self._review_old()
        self._review_new()
        held = json.loads(self._stored.get(0, {}).get("unbound", "[[], {}]"))[1]
        self.settings = Settings(self._match, old, new, held)
        self.words += self.settings.words
        self.texts["unbound", 0] = (
            json.dumps([[], self.settings.unbound]) if self.settings.unbound else None
        )

    def _hints(self, new: "Any") -> "dict[int, int]":
        """A uid of another gateway's, or of a scale that is gone, says nothing."""
        ids = {self.head["first"] + number: at for at, number in self._numbers.items()}
        ids[0] = 0
        return {it["id"]: ids[it["_uid"]] for it in new["scales"] if it.get("_uid") in ids}

    def _give_numbers(self) -> None:
        match, head = self._match, self.head
        channels = {match.old_wiring[at]: at for at in match.old if "module" in match.old[at]}
        head["numbers"], head["sources"] = ([0] * (max([0] + list(match.new)) + 1) for _ in "ns")
        for at, scale in match.new.items():
            was, there = match.was.get(at), channels.get(match.new_wiring[at])
            head["numbers"][at] = self._numbers[was] if was else self._new_number()
            if "module" in scale:
                is_sure = there and (there == was or match.old[there]["module"] == scale["module"])
                head["sources"][at] = self._sources[there or 0] if is_sure else self._new_number()

    def _new_number(self) -> int:
        self.head["next"] += 1
        return self.head["next"] - 1

    def _kinds(self, was: int) -> "dict[str, str]":
        return self._stored.get(self._numbers[was], {})

    def _review_old(self) -> None:
        match, gone = self._match, {}
        now = {was: at for at, was in match.was.items()}
        for was, scale in match.old.items():
            kinds = list(self._kinds(was))
            if was in now:
                left = [it.name for it in FEATURES if it.keys and not it.is_on(match.new[now[was]])]
                kinds = [kind for kind in kinds if kind in left]
            else:
                gone[str(self.head["first"] + self._numbers[was])] = scale["name"]
            for kind in kinds:
                self.dropped.append((kind, self._numbers[was]))
                if _NOUNS.get(kind, kind):
                    noun = _NOUNS.get(kind, "calibration")
                    self.words.append('the %s of "%s" will be dropped' % (noun, scale["name"]))
        self.texts["gone", 0] = json.dumps([[], gone]) if gone else None

    def _review_new(self) -> None:
        match = self._match
        for at, scale in match.new.items():
            was, name, doubt = match.was.get(at), scale["name"], None
            for other in match.old:  # a doubt about a channel is about whoever reads it next
                if other != was and match.old_wiring[other] == match.new_wiring[at]:
                    alike = ("sum" in scale) == ("sum" in match.old[other])
                    doubt = doubt or alike and self._kinds(other).get("doubt")
            if any(self._kinds(other) for other in match.unclear.get(at, ())):
                doubt = json.dumps([[], _UNCLEAR])
                self.words.append(
                    'it is unclear which scale "%s" was, so it will be in doubt' % name
                )
            if doubt:
                self.texts["doubt", self.head["numbers"][at]] = doubt
            if was:
                self._review_one(was, at)

    def _review_one(self, was: int, at: int) -> None:
        match = self._match
        new = match.new[at]
        is_stored = any(_NOUNS.get(kind, kind) for kind in self._kinds(was))
        if is_stored and self._channels(match.old, was, self._sources) != self._channels(
            match.new, at, self.head["sources"]
        ):
            self.words.append(
                '"%s" will weigh something else, so it will be in doubt' % new["name"]
            )

    def _channels(self, scales: "dict[int, Any]", at: int, sources: "Any") -> "list[int]":
        inside = [at]
        for each in inside:
            inside += scales[each].get("sum", ())
        return sorted(sources[each] for each in inside if "module" in scales[each])
