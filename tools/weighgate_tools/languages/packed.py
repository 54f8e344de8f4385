"""A language as the board keeps it, with as little of the English as will do.

core/language.js reads it. A text is found by a hash of its English. A message with values in it is
found by a regular expression, in which a long run of words is its two ends and its length.
"""

import re

from weighgate_tools.errors import UserError

SECTIONS = ("page", "words", "gateway")
VALUE = re.compile(r"%[sd]")

Language = dict[str, dict[str, str]]

_HASH_DIGITS = 5  # in base 36
_END_CHARS = 5


def pack(language: Language) -> dict[str, object]:
    texts: dict[str, str] = {}
    patterns: dict[str, str] = {}
    for section in SECTIONS:
        for english, translation in language.get(section, {}).items():
            is_pattern = section == "gateway" and VALUE.search(english)
            if is_pattern:
                _add(patterns, _pattern(english), english, translation)
            elif translation != english:
                _add(texts, _hash(english), english, translation)
    # Hashes and words compress better apart.
    return {
        "hashes": "".join(texts),
        "texts": list(texts.values()),
        "patterns": list(patterns),
        "messages": list(patterns.values()),
    }


def _add(table: dict[str, str], key: str, english: str, translation: str) -> None:
    if table.setdefault(key, translation) != translation:
        raise UserError(f"{english!r} cannot be told from another text once packed; reword it")


def _hash(text: str) -> str:
    value = 0
    for character in text:
        value = (value * 131 + ord(character)) % 60_466_169  # the largest prime below 36**5
    digits = "0123456789abcdefghijklmnopqrstuvwxyz"
    return "".join(digits[value // 36**place % 36] for place in reversed(range(_HASH_DIGITS)))


def _pattern(english: str) -> str:
    pieces = re.split(f"({VALUE.pattern})", english)
    return "".join(piece if VALUE.fullmatch(piece) else _shortened(piece) for piece in pieces)


def _shortened(words: str) -> str:
    def escaped(text: str) -> str:
        return re.sub(r"[][\\^$.*+?(){}|]", r"\\\g<0>", text)

    left_out = len(words) - 2 * _END_CHARS
    if left_out < 2 * _END_CHARS:
        return escaped(words)
    return f"{escaped(words[:_END_CHARS])}.{{{left_out}}}{escaped(words[-_END_CHARS:])}"
