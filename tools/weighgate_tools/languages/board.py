"""Finds the messages in the board's Python source: every string that reads as words.

Strings that are added to something count as one message, with %s for the something.
"""

import ast
import re
from collections.abc import Iterator

_READS_AS_WORDS = re.compile(r"[A-Za-z]{2}[,.:;]? | [A-Za-z]{2}")
_NUMBER = re.compile(r"%0?\d*d")
_OTHER_VALUE = re.compile(r"%0?\d*[rxX]")
_WIRE_TEXT = re.compile(r"\n|charset=|filename=|\{\{|\w:u?int\d\d|\w:(coil|weight)")
_CONSOLE_CALLS = ("print", "print_exception")


def messages(source: str) -> Iterator[tuple[str, int]]:
    """Each with its line number."""
    for text, line in _strings(ast.parse(source)):
        text = _OTHER_VALUE.sub("%s", _NUMBER.sub("%d", text)).replace("%%", "%")
        text = text.lstrip(":;,").strip()  # the page finds a clause between its joints
        if _READS_AS_WORDS.search(re.sub("%[sd]", "0", text)) and not _WIRE_TEXT.search(text):
            yield text, line


def _strings(node: ast.AST) -> Iterator[tuple[str, int]]:
    if _is_unspoken(node):
        return
    if isinstance(node, ast.AugAssign):
        parts = [node.target, *_summands(node.value)]
    elif isinstance(node, ast.expr):
        parts = _summands(node)
    else:
        parts = []
    texts = [_text_of(part) for part in parts]
    if any(texts):
        if "\n" not in (whole := "".join("%s" if text is None else text for text in texts)):
            yield whole, parts[0].lineno
        children: list[ast.AST] = [part for part, text in zip(parts, texts) if text is None]
        children += [p.right for p, text in zip(parts, texts) if text and isinstance(p, ast.BinOp)]
    else:
        types = (getattr(node, "annotation", None), getattr(node, "returns", None))
        children = [child for child in ast.iter_child_nodes(node) if child not in types]
    for child in children:
        yield from _strings(child)


def _summands(node: ast.expr) -> list[ast.expr]:
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add):
        return _summands(node.left) + _summands(node.right)
    return [node]


def _text_of(node: ast.expr) -> str | None:
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mod):
        node = node.left
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else None


def _is_unspoken(node: ast.AST) -> bool:
    """A docstring, a type, a list of names in one string, or a line for the console."""
    if isinstance(node, ast.Expr):
        return isinstance(node.value, ast.Constant)
    if isinstance(node, ast.If):
        return ast.unparse(node.test) == "TYPE_CHECKING" and not node.orelse
    if isinstance(node, ast.Call):
        if isinstance(node.func, ast.Attribute):
            return node.func.attr in ("split", "join") and not node.args
        return isinstance(node.func, ast.Name) and node.func.id in _CONSOLE_CALLS
    return False
