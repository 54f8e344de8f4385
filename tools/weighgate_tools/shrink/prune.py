"""Drops the constants and private definitions that nothing mentions.

It goes by names alone, so it errs only towards keeping. Public functions, classes and
methods all stay: MicroPython or main.py may call them.
"""

import ast
from collections import Counter

from weighgate_tools.shrink.syntax import (
    Function,
    Program,
    is_special,
    names_in_text,
    walk,
)

_ANYWHERE = ""  # in place of a module: as an attribute, or by a string
_ACTIVE = (ast.Call, ast.comprehension, ast.NamedExpr, ast.Subscript)

_Mentions = Counter[tuple[str, str]]  # by module and name


def prune(program: Program) -> None:
    mentions: _Mentions = Counter()
    for module, tree in program.items():
        mentions.update(_mentions(tree, module))
    total = None
    while total != mentions.total():
        total = mentions.total()
        for module, tree in program.items():
            for scope in _scopes(tree):
                scope.body = [node for node in scope.body if _stays(node, module, mentions)]


def _scopes(tree: ast.Module) -> list[ast.Module | ast.ClassDef]:
    return [tree, *(node for node in tree.body if isinstance(node, ast.ClassDef))]


def _mentions(tree: ast.AST, module: str) -> _Mentions:
    found: _Mentions = Counter()
    for node in walk(tree):
        if isinstance(node, ast.Name):
            found[module, node.id] += not isinstance(node.ctx, ast.Store)
        elif isinstance(node, ast.Attribute):
            found[_ANYWHERE, node.attr] += 1
        elif isinstance(node, ast.Constant):
            found.update((_ANYWHERE, name) for name in names_in_text(node))
        elif isinstance(node, ast.AugAssign) and isinstance(node.target, ast.Name):
            found[module, node.target.id] += 1
        elif isinstance(node, ast.ImportFrom):
            found.update((node.module or "", alias.name) for alias in node.names)
    return found


def _defined_name(node: ast.stmt) -> str | None:
    """The name that `node` binds, if that is all that it does."""
    if isinstance(node, Function | ast.ClassDef):
        kinds = ("property", "staticmethod", "classmethod")
        plain = all(getattr(each, "id", None) in kinds for each in node.decorator_list)
        return node.name if plain else None
    if isinstance(node, ast.Assign) and len(node.targets) == 1:
        if not any(isinstance(each, _ACTIVE) for each in walk(node.value)):
            return getattr(node.targets[0], "id", None)
    return None


def _may_go(name: str) -> bool:
    if is_special(name):
        return False
    return name.isupper() or name.startswith("_") or name == "const"


def _is_mentioned(name: str, module: str, mentions: _Mentions) -> bool:
    return bool(mentions[module, name] or mentions[_ANYWHERE, name])


def _stays(node: ast.stmt, module: str, mentions: _Mentions) -> bool:
    """What goes takes its own mentions with it."""
    if isinstance(node, ast.ImportFrom):
        for alias in list(node.names):
            local = alias.asname or alias.name
            if _may_go(local) and not _is_mentioned(local, module, mentions):
                node.names.remove(alias)
                mentions[node.module or "", alias.name] -= 1
        return bool(node.names)
    name = _defined_name(node)
    if name is None or not _may_go(name) or _is_mentioned(name, module, mentions):
        return True
    mentions.subtract(_mentions(node, module))
    return False
