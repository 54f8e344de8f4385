"""Every text that a language must have, by section, each with the place where it was found."""

import html
import re
from collections.abc import Iterator
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import weighgate
import weighgate_fw
from weighgate import shapes
from weighgate.families.table import MODELS, facts
from weighgate.features.table import FEATURES
from weighgate.scales.scale import QUALITY_NAMES
from weighgate.serve import register_map
from weighgate_tools import parameter_notes, sources
from weighgate_tools.fit import model as fit_model
from weighgate_tools.languages import board, scripts
from weighgate_tools.languages.packed import VALUE

Texts = Iterator[tuple[str, str]]

# What these hold never reaches the page.
_SILENT_FILES = (
    "metrics.py",
    "discovery.py",
    "lifetime.py",
    "claims.py",
    "features/table.py",
    "units.py",
    "strings/sics.py",
    "mqtt_commands/desk.py",
    "mqtt_commands/order.py",
    "host_start.py",
)
_SILENT_FOLDERS = ("metrics", "moved")
_NOT_MESSAGES = re.compile(
    r"公斤|Mavin DNA1|:page |calibration parameter scan |(?=.*_.*_)(\w+ ){8,}\w+$"
)

# Single words that the board reports, or puts into a message. No rule tells them from its codes.
_LONE_WORDS = {
    "a module's state": "online none",
    "a calibration with no reading": "waiting",
    "a weighing's trigger": "command automatic",
    "a reset's cause": "power-on brown-out crash watchdog restart start",
    "messages": "missing span parameter action settings calibration relays",
}
_JOINTS = (": ", "; ", ", ", " or ")
_SYMBOLS = {"%", "ms", "s", "Hz", "mV", "m/s2", "g", "kg", "t", "lb", "N", "kN", "L", "mL", "kL"}


def gather() -> dict[str, dict[str, str]]:
    """A text without values is in one section only, since it has one translation."""
    wanted: dict[str, dict[str, str]] = {}
    seen = set()
    for section, texts in (("gateway", _gateway()), ("words", _words()), ("page", _page())):
        wanted[section] = {}
        for text, place in texts:
            if text not in seen or VALUE.search(text):
                wanted[section].setdefault(text, place)
            seen.add(text)
    return wanted


def _page() -> Texts:
    index = re.sub(
        r"(?s)<(head|script|noscript)\b.*?</\1>|<!--.*?-->", "", _read_page("index.html")
    )
    for between, label in re.findall(r'>([^<]+)<|aria-label="([^"]+)"', index):
        if (text := html.unescape(between.strip() or label)) not in ("", "weighgate"):
            yield text, "index.html"
    for path in sorted(sources.PAGE.rglob("*.js")):
        name = path.relative_to(sources.PAGE).as_posix()
        for literal in scripts.texts(_read_page(name)):
            yield literal.text, name
    for model in MODELS:
        for note in parameter_notes.notes(model).values():
            yield note, "parameter_notes"
    for cost in fit_model.load()["costs"].values():
        yield cost["what"], "costs.json"


def _read_page(name: str) -> str:
    return (sources.PAGE / name).read_text("utf-8")


def _gateway() -> Texts:
    paths = [sources.PAGE.parent / "main.py"]
    for package in (weighgate, weighgate_fw):
        paths += sorted(Path(package.__path__[0]).rglob("*.py"))
    module_names = {path.stem for path in paths}
    for path in paths:
        is_silent = path.as_posix().endswith(_SILENT_FILES) or path.parent.name in _SILENT_FOLDERS
        if not is_silent:
            for text, line in board.messages(path.read_text("utf-8")):
                lists_modules = module_names.issuperset(re.sub(r"\w+\.\b", "", text).split())
                if not lists_modules and not _NOT_MESSAGES.match(text):
                    yield text, f"{path.parent.name}/{path.name}:{line}"
    yield "set-point %d", "config/entries.py, from a noun and a number"
    yield "alarm %d", "config/entries.py, from a noun and a number"
    for joint in _JOINTS:
        yield joint, "between two messages"


def _words() -> Texts:
    for model in MODELS:
        for word in _table_words(model):
            if word not in _SYMBOLS:
                yield word, f"{model}/parameters.py"
        for key, choices in facts(model).OPTIONS.items():
            for word in (key, *(f"{choice}|{key}" for choice in choices)):
                yield word, f"{model}/facts.py"
    for word in QUALITY_NAMES.values():
        yield word, "a scale's quality"
    for word in _register_words():
        yield word, "register_map.py"
    for key in _configuration_keys():
        yield key, "a key of the configuration"
    for place, words in _LONE_WORDS.items():
        for word in words.split():
            yield word, place


def _configuration_keys() -> Iterator[str]:
    modules = [shapes]
    for feature in FEATURES:
        yield from filter(None, [feature.title, feature.section, *feature.keys])
        if find_spec(feature.path("shapes")):
            modules.append(feature.load("shapes"))
    for module in modules:
        for name, shape in vars(module).items():
            yield from shape.__annotations__ if name.endswith("Config") else ()


def _table_words(model: str) -> Iterator[str]:
    table = import_module(f"weighgate.families.{model}.parameters")
    rows = []
    for group, parameters in table.PARAMETERS:
        yield f"{group}|group"
        rows += parameters
    for action in table.ACTIONS:
        yield action.name
        rows += [argument for argument in action.arguments if argument.name]
    for row in rows:
        words = (row.name, row.values.unit, *(row.values.choices or ()))
        yield from (word for word in words if isinstance(word, str) and not word[0].isdigit())


def _register_words() -> Iterator[str]:
    for fields in (block.fields for block in register_map.CLAIMS.values()):
        for name, kind in re.findall(r"([^:,]+):(\w+)", fields):
            yield name
            if kind in ("coil", "input"):
                yield kind
    for block in register_map.CLAIMS.values():
        yield from block.flags
