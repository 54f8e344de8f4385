"""Maps our longer names, and all parameters, onto a few short names that all modules share.

A name gets the same substitute everywhere. Two names share one only if they never meet: not in
one module's globals, and not among the attributes of classes that are related.
"""

import ast
import builtins
import itertools
from collections import defaultdict
from collections.abc import Iterator
from string import ascii_lowercase, ascii_uppercase

from weighgate_tools.shrink.own_words import OWN_WORDS
from weighgate_tools.shrink.syntax import (
    NAMED,
    Function,
    Program,
    is_special,
    names_in_text,
    statement_lists,
    substitute,
    walk,
    walk_all,
)

_EVERYWHERE = "*"
# Two characters, in a spelling that no name of ours or of MicroPython's has.
_SHORT_NAMES = [first + second for first in ascii_lowercase for second in ascii_uppercase]
_EXCEPTIONS = ("Exception", "Error", "Refusal")
# A name of one lower-case word stays, unless it is in OWN_WORDS: MicroPython may have it too.
# These are the longer ones that both sides have; a chip test checks for more.
_OUTSIDE_NAMES = {"sleep_ms", "sleep_us", "ticks_ms", "ticks_us", "wait_closed", "get_extra_info"}
_OUTSIDE_NAMES |= {"verify_mode"}


def rename(program: Program) -> None:
    nodes = list(walk_all(program))
    fixed = {"self", "_", *dir(builtins)}
    for node in nodes:
        if isinstance(node, ast.Constant):
            fixed.update(names_in_text(node))
        elif isinstance(node, ast.keyword) and node.arg:
            fixed.add(node.arg)
        elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Constant):
            fixed.update(str(node.value.value).split())  # "these names".split()
    for tree in program.values():
        _rename_parameters(tree, fixed)
    _rename_privates(program, fixed | _foreign_names(program, nodes))


def _outside_functions(scope: ast.AST) -> Iterator[ast.AST]:
    """The nodes that run with `scope`'s own code; the functions in it, but not their insides."""
    for child in ast.iter_child_nodes(scope):
        yield child
        if not isinstance(child, Function):
            yield from _outside_functions(child)


def _rename_parameters(tree: ast.Module, fixed: set[str]) -> None:
    """A compiled function keeps the names of its parameters, but not of its other variables."""
    taken = set(fixed)  # and all that might mean something else inside a function
    for node in _outside_functions(tree):
        if isinstance(node, ast.Name):
            taken.add(node.id)
    for node in tree.body:
        taken.update([node.name] if isinstance(node, Function | ast.ClassDef) else [])
    for node in itertools.chain.from_iterable(statement_lists(tree)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            taken.update(alias.asname or alias.name for alias in node.names)
        elif isinstance(node, ast.Global):
            taken.update(node.names)
    for function in [node for node in _outside_functions(tree) if isinstance(node, Function)]:
        inside = list(walk(function))
        defined = {getattr(node, "name", None) for node in inside}
        names = dict.fromkeys(node.arg for node in inside if isinstance(node, ast.arg))
        free = [name for name in names if name not in taken and name not in defined]
        substitutes = {name: f"p_{index}" for index, name in enumerate(free)}
        substitute(function, substitutes, (ast.Name, ast.arg, ast.Nonlocal))


def _foreign_names(program: Program, nodes: list[ast.AST]) -> set[str]:
    """Names that may belong to a module that is not ours, or that users see."""
    names = {part for module in program for part in module.split(".")} | _OUTSIDE_NAMES
    modules: set[str] = set()
    for node in nodes:
        if isinstance(node, ast.Import):
            names.update(alias.name for alias in node.names)
            modules.update(alias.name for alias in node.names if alias.name not in program)
        elif isinstance(node, ast.ImportFrom) and node.module not in program:
            names.update(alias.name for alias in node.names)
        elif isinstance(node, ast.Attribute) and node.attr.isupper():
            names.add(node.attr)
        elif isinstance(node, ast.ClassDef) and node.bases:
            if any(ast.unparse(base).endswith(_EXCEPTIONS) for base in node.bases):
                names.add(node.name)  # shown in messages
    for node in nodes:
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in modules:
            names.add(node.attr)
    return names


def _families(program: Program) -> dict[str, str]:
    """For each class, by name: a name that it shares with all its relatives."""
    family: dict[str, str] = {}
    blocks = (block for tree in program.values() for block in statement_lists(tree))
    for node in itertools.chain.from_iterable(blocks):
        if isinstance(node, ast.ClassDef):
            names = [node.name, *(ast.unparse(base).rpartition(".")[2] for base in node.bases)]
            joined = {family.setdefault(name, name) for name in names}
            family.update({name: node.name for name in family if family[name] in joined})
    return family


def _homes(program: Program) -> dict[str, set[str]]:
    """For each name that we bind: the namespaces that it may be found in."""
    homes: dict[str, set[str]] = defaultdict(set)
    family = _families(program)

    def note_bindings(nodes: list[ast.AST], home: str, owner: str | None) -> None:
        for node in nodes:
            if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
                own = owner and getattr(node.value, "id", None) == "self"
                homes[node.attr].add(owner if owner and own else _EVERYWHERE)
            elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                homes[node.id].add(home)
            elif isinstance(node, ast.alias):
                homes[node.asname or node.name].add(home)
            elif isinstance(node, ast.arg):
                homes[node.arg].add(home)
            elif isinstance(node, Function | ast.ClassDef | ast.ExceptHandler) and node.name:
                homes[node.name].add(home)

    def note_class(definition: ast.ClassDef, module: str) -> None:
        owner = f"class {family[definition.name]}"
        homes[definition.name].add(module)
        for node in definition.body:
            inside = walk(node)
            if isinstance(node, Function):
                note_bindings([node], owner, owner)
                note_scope(inside[1:], module, owner)
                inside = [part for each in (node.args, *node.decorator_list) for part in walk(each)]
            else:
                note_bindings(inside, owner, owner)
            for each in inside:  # while a class body runs, its names hide the module's
                if isinstance(each, ast.Name):
                    homes[each.id].update((owner, module))

    def note_scope(nodes: list[ast.AST], module: str, owner: str | None) -> None:
        note_bindings(nodes, module, owner)
        for node in nodes:
            if isinstance(node, ast.ClassDef):
                note_class(node, module)

    for module, tree in program.items():
        for statement in tree.body:
            if isinstance(statement, ast.ClassDef):
                note_class(statement, module)
            else:
                note_scope(walk(statement), module, None)
    return homes


def _rename_privates(program: Program, fixed: set[str]) -> None:
    taken: dict[str, set[str]] = defaultdict(set)  # the substitutes in use, by namespace
    substitutes = {}
    homes = _homes(program)
    # What is added to a string may be the end of a name: getattr(self, kind + "_handlers").
    endings = tuple(text for text in fixed if text.startswith("_") and text[1:].isalpha())
    for name in sorted(homes, key=lambda name: (_EVERYWHERE not in homes[name], name)):
        common_word = name.islower() and "_" not in name and name not in OWN_WORDS
        if common_word or name in fixed or is_special(name) or name.endswith(endings):
            continue
        avoided = taken[_EVERYWHERE].union(*(taken[home] for home in homes[name]))
        candidates = (each for each in _SHORT_NAMES if each not in homes and each not in fixed)
        substitutes[name] = next(each for each in candidates if each not in avoided)
        for home in homes[name]:
            taken[home].add(substitutes[name])
    for tree in program.values():
        substitute(tree, substitutes, NAMED)
