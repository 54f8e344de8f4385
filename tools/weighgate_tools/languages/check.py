"""What is wrong with a language's file, in lines that say what to do."""

import json
import re

from weighgate_tools.languages.packed import SECTIONS, VALUE, Language

_SLOT = re.compile(r"\{(\d+)\+?\}")


def problems(language: Language, wanted: Language) -> list[str]:
    found = []
    for section in SECTIONS:
        has = language.get(section, {})
        for english, place in wanted[section].items():
            if not has.get(english):
                found.append(f'add to "{section}" ({place}): {_entry(english, _slotted(english))}')
        for english, translation in has.items():
            # Any of the gateway's words may have a second meaning: "tare|field".
            if english not in wanted[section] and english.partition("|")[0] not in wanted["words"]:
                found.append(f'remove from "{section}", as unused: {_entry(english, translation)}')
            elif translation and (mend := _mend(english, translation)):
                found.append(f'in "{section}", {mend}: {_entry(english, translation)}')
    return found


def _mend(english: str, translation: str) -> str | None:
    slots = range(len(VALUE.findall(english)))
    if {int(slot) for slot in _SLOT.findall(translation)} != set(slots) or VALUE.search(
        translation
    ):
        return "use " + (", ".join(f"{{{slot}}}" for slot in slots) or "no placeholder")
    if re.match("#[A-Z]", english) and translation[0] != "#":
        return "keep the #, which marks a column of numbers"
    return None


def _slotted(english: str) -> str:
    first, *rest = VALUE.split(english.partition("|")[0])
    return first + "".join(f"{{{slot}}}{piece}" for slot, piece in enumerate(rest))


def _entry(english: str, translation: str) -> str:
    return json.dumps({english: translation}, ensure_ascii=False)[1:-1] + ","
