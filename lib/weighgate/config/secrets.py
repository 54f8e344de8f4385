"""Passwords and the token: masked on the way out, and put back on the way in."""

from weighgate.config.limits import MASK
from weighgate.config.problems import nearest

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.shapes import Written

_KEYS = ("token", "password")
_PARTS = ("token", "pass", "pwd", "psk", "secret", "key")


def mask(value: "Any") -> None:
    """Anywhere, and under a misspelt key too: a file with mistakes can be downloaded."""
    if isinstance(value, list):
        for entry in value:
            mask(entry)
    elif isinstance(value, dict):
        for key in value:
            if isinstance(value[key], (dict, list)) and key not in _KEYS:
                mask(value[key])
            elif value[key] not in ("", None) and _names_a_secret(key.lower()):
                value[key] = MASK


def _names_a_secret(key: str) -> bool:
    if any(part in key for part in _PARTS):
        return True
    return len(key) > 4 and key[0] in "pt" and nearest(key, _KEYS) is not None


def masked(document: "Written") -> "list[str]":
    """The sections whose secret is the mask."""
    return [name for name in document if (_section(document, name) or {}).get(_key(name)) == MASK]


def extract(document: "Written") -> "Written":
    """The secrets by section."""
    found = {}
    for name in document:
        section = _section(document, name)
        if section and section.get(_key(name)) not in (None, MASK):
            found[name] = section[_key(name)]
    return found


def restore(document: "Written", stored: "Written") -> None:
    """Fill in each secret that the document masks or leaves out."""
    for name in stored:
        section, key = _section(document, name), _key(name)
        if section is None or section.get(key) not in (None, MASK):
            continue
        # A user who drops the user name means to drop its password as well.
        if name in ("http", "wifi") or section.get("username") or section.get(key):
            section[key] = stored[name]


def _key(section_name: str) -> str:
    return "token" if section_name == "http" else "password"


def _section(document: "Written", name: str) -> "Written | None":
    if document.get(name) is True:
        document[name] = {}
    section = document.get(name)
    return section if isinstance(section, dict) else None
