"""Holds the code to its layout, for `make lint`: what import-linter cannot see.

The core names no family and no feature, not even in a string. Each line of the features' table
says truly what its folder holds, no two blocks of registers overlap, and each family and feature
has a cost.
"""

import ast
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from weighgate.features.table import FEATURES
from weighgate.serve.claims import claim_all
from weighgate_tools import sources
from weighgate_tools.errors import UserError
from weighgate_tools.fit import model

_NOT_CORE = ("families", "features", "moved")
# Only as a module's name: the firmware has a `platform`, and a board and a slave have `inputs`.
_EVERYDAY = ("platforms", "inputs", "modbus", "strings")
_LOOKED_FOR = ("start", "metrics", "register_map", "mqtt", "discovery", "earlier", "backup")


def forbidden_words() -> list[str]:
    folders = [*sources.package_dir("weighgate").glob("families/*/__init__.py")]
    names = [path.parent.name for path in folders] + [each.name for each in FEATURES]
    return [name.removesuffix("s") for name in names if name not in _EVERYDAY]


def naming(source: str, words: list[str]) -> Iterator[tuple[int, str]]:
    """The lines whose code has one of the words. Comments and sentences for users may."""
    pattern = re.compile(rf"(?<![a-z])({'|'.join(words)})s?(?![a-z])")
    for node in ast.walk(ast.parse(source)):
        texts = [getattr(node, field, None) for field in ("id", "attr", "name", "module", "arg")]
        if isinstance(node, ast.Constant) and " " not in str(node.value):
            texts = [node.value]
        for text in texts:
            if isinstance(text, str):
                parted = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", text).lower()
                if found := pattern.search(parted) or re.search(r"features\.(?!table)\w+", text):
                    yield getattr(node, "lineno", 0), found[0]


def problems() -> Iterator[str]:
    words = forbidden_words()
    for package in sources.OWN_PACKAGES:
        folder = sources.package_dir(package)
        for path in sorted(folder.rglob("*.py")):
            if path.relative_to(folder).parts[0] not in _NOT_CORE:
                for line, word in naming(path.read_text("utf-8"), words):
                    yield f"{path}:{line}: the core names {word}"
    yield from _table_problems(sources.package_dir("weighgate") / "features")
    try:
        claim_all()
    except ValueError as error:
        yield str(error)
    try:
        for name in model.unpriced_features(model.load()):
            yield f"{model.PATH} has no cost for the feature {name}"
    except UserError as error:
        yield str(error)


def _table_problems(features: Path) -> Iterator[str]:
    for path in features.glob("*/__init__.py"):
        if path.parent.name not in [each.name for each in FEATURES]:
            yield f"{path.parent} has no line in the table of features"
    for feature in FEATURES:
        for file in _LOOKED_FOR:
            is_host = (feature.name, file) == ("mqtt", "discovery")  # it calls the others
            if (
                not is_host
                and feature.has(file) != (features / feature.name / f"{file}.py").is_file()
            ):
                yield f"the table of features and {features / feature.name} differ about {file}.py"


if __name__ == "__main__":
    sys.exit("\n".join(problems()) or None)
