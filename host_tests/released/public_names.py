"""Lists the public Python names of the weighgate that is on the path, or checks it against a list.

    python public_names.py          prints "module:name signature" for each
    python public_names.py LIST     prints each line of LIST that no longer holds, and why

It is a program of its own because it fakes the modules that only a chip has.
"""

import ast
import inspect
import sys
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name
from unittest.mock import MagicMock

PACKAGES = (
    "lib/weighgate",
    "firmware/weighgate_fw",
    "tools/weighgate_tools",
    "tools/weighgate_moved",
)
_ON_A_CHIP = ("machine", "network", "rp2", "esp32", "neopixel", "vfs", "uctypes", "micropython")
_P = inspect.Parameter


def _defined_in(body):
    """The public names that these statements define, a class's members included."""
    for node in body:
        if isinstance(node, ast.AnnAssign) and "default_factory=" in ast.unparse(node):
            continue  # such a field is in its class's signature, but is no attribute of the class
        if isinstance(node, ast.Assign | ast.AnnAssign) and node.value:
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            names = [e.id for t in targets for e in getattr(t, "elts", [t]) if hasattr(e, "id")]
        else:
            names = [node.name] if hasattr(node, "name") else []
        for name in names:
            if name == "__all__":
                yield from ast.literal_eval(node.value)
            elif name == "__version__" or not name.startswith("_") and name != "TYPE_CHECKING":
                yield name
                if isinstance(node, ast.ClassDef):
                    yield from (f"{name}.{member}" for member in _defined_in(node.body))


def _offered_by(path):
    body = ast.parse(path.read_text("utf-8")).body
    yield from _defined_in(body)
    if path.name == "__init__.py":  # a package hands on what it imports from its own modules
        for node in body:
            if isinstance(node, ast.ImportFrom) and path.parent.name in node.module:
                yield from (alias.name for alias in node.names)


def signature(thing):
    """As in the source, without types, and with ... for every default. Empty for a plain value."""
    if not (inspect.isfunction(thing) or inspect.ismethod(thing) or inspect.isclass(thing)):
        return ""
    try:
        parameters = inspect.signature(thing).parameters.values()
    except ValueError:  # a built-in constructor
        return ""
    bare = [
        _P(p.name, p.kind, default=p.empty if p.default is p.empty else ...) for p in parameters
    ]
    text = str(inspect.Signature(bare)).replace("Ellipsis", "...")
    return "async " + text if inspect.iscoroutinefunction(thing) else text


def listing():
    root = Path(import_module("weighgate").__file__).parents[2]
    for folder in (root / package for package in PACKAGES):
        for path in sorted(folder.rglob("*.py")):
            parts = path.relative_to(folder.parent).with_suffix("").parts
            module = ".".join(parts).removesuffix(".__init__")
            yield module
            for name in dict.fromkeys(_offered_by(path)):
                yield f"{module}:{name} {signature(resolve_name(f'{module}:{name}'))}".strip()


def _parameters(text):
    return inspect.signature(eval(f"lambda {text[text.index('(') + 1 : -1]}: 0")).parameters


def takes_the_same_calls(old, new):
    """Whether every call that suits the signature `old` suits `new`, and means the same."""
    if not new or old.startswith("async") != new.startswith("async"):
        return False
    before, now = _parameters(old), _parameters(new)
    for place, was in enumerate(before.values()):
        if was.kind in (_P.VAR_KEYWORD, _P.KEYWORD_ONLY):
            kept = now.get(was.name)
        else:
            kept = list(now.values())[place] if place < len(now) else None
        if kept is None or was.default is ... and kept.default is not ...:
            return False
        narrow = was.kind in (_P.POSITIONAL_ONLY, _P.KEYWORD_ONLY)
        if kept.kind != was.kind and not (narrow and kept.kind == _P.POSITIONAL_OR_KEYWORD):
            return False
        if kept.name != was.name:
            return False
    optional = (_P.VAR_POSITIONAL, _P.VAR_KEYWORD)
    return all(p.name in before or p.default is ... or p.kind in optional for p in now.values())


def breaks(lines):
    gone = ()
    for line in lines:
        place, _, old = line.partition(" ")
        if place.startswith(gone):
            continue
        try:
            new = signature(resolve_name(place if ":" in place else place + ":"))
        except (ImportError, AttributeError) as error:
            gone += (place + ("." if ":" in place else ":"),)
            yield f"{place} is gone ({error})"
            continue
        if old and not takes_the_same_calls(old, new):
            yield f"{place} was {old}, and is now {new or 'not a function'}"


if __name__ == "__main__":
    sys.modules.update({name: MagicMock() for name in _ON_A_CHIP})
    sys.modules["micropython"].viper = sys.modules["micropython"].native = lambda code: code
    __builtins__.ptr8 = __builtins__.ptr16 = __builtins__.ptr32 = __builtins__.uint = int
    lines = breaks(Path(sys.argv[1]).read_text().splitlines()) if sys.argv[1:] else listing()
    sys.stdout.writelines(line + "\n" for line in lines)
