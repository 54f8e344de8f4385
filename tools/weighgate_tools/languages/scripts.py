"""Finds the texts among a script's literals, and passes each through the page's `t`.

So the page's source is plain English, and what is not a literal, like a scale's name, is never
translated.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

_TOKEN = re.compile(
    r"""(?P<comment>//.*|/\*(?s:.*?)\*/)"""
    r"""|(?:(?<=[(,=:!&|?>])|(?<=return))\s*/(?![/*])(?:\\.|\[(?:\\.|[^]\\])*]|[^/\\\n])+/"""
    r"""|(?P<string>"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*')|[`{}]"""
)
_TEMPLATE_PIECE = re.compile(r"((?:\\.|\$(?!\{)|[^`\\$])*)(`|\$\{)", re.S)
_READS_AS_TEXT = re.compile(r"^\W*[A-Z][a-z]|[A-Za-z]{2}[,.:;]? | [A-Za-z]")
_CALLS_T = re.compile(r"(?<![\w.$])t\($")
_CONTEXT = re.compile(r', "([\w ]+)"\)')
_TAKES_TEXT = re.compile(r"placeholder: $")
_TAKES_CODE = re.compile(r'(\b(querySelector(All)?|closest|matches)\(|[=!]== |\bt\("[^"]+", )$')
_NOT_TEXT = re.compile(r"Content-Type$|Bearer |NaN$|mbpoll -|-[a-z] ")  # headers, command lines
# Space that parts no two words or like signs.
_NEEDLESS = re.compile(r"(?<![\w$+-]) | (?![\w$+-])|(?<=[\w$]) (?=[+-])|(?<=[+-]) (?=[\w$])")
_LOOK_BACK = 40  # characters


@dataclass(frozen=True)
class Literal:
    start: int
    end: int
    text: str
    marked: bool  # the source calls `t` itself


def texts(source: str) -> Iterator[Literal]:
    found: list[tuple[int, int, str]] = []
    _scan(source, 0, found)
    for start, end, text in found:
        before = source[max(start - _LOOK_BACK, 0) : start]
        is_key = source[end : end + 1] == ":"
        if _CALLS_T.search(before):
            context = _CONTEXT.match(source, end)
            yield Literal(start, end, f"{text}|{context[1]}" if context else text, True)
        elif is_key or _NOT_TEXT.match(text) or _TAKES_CODE.search(before):
            continue
        elif _READS_AS_TEXT.search(text.replace("%s", "0")) or _TAKES_TEXT.search(before):
            yield Literal(start, end, text, False)


def mark(source: str) -> str:
    """With "Zero" as $t("Zero"), and `Zero ${name}?` as $t`Zero ${name}?`."""
    insertions = []
    for literal in texts(source):
        if literal.marked:
            continue
        if source[literal.start] == "`":
            insertions.append((literal.start, "$t"))
        else:
            insertions += [(literal.start, "$t("), (literal.end, ")")]
    for at, inserted in sorted(insertions, reverse=True):
        source = source[:at] + inserted + source[at:]
    return source


def squeeze(source: str) -> str:
    """Without comments and spacing. Every statement must end in its semicolon."""
    found: list[tuple[int, int, str]] = []
    _scan(source, 0, found)
    template_ends = {start: end for start, end, _ in found}
    squeezed, code, at = "", "", 0
    while token := _TOKEN.search(source, at):
        code += source[at : token.start()]
        at = template_ends[token.start()] if token[0] == "`" else token.end()
        if token[0] in "{}":
            code += token[0]
        elif not token["comment"]:
            squeezed += _tight(code) + source[token.start() : at].lstrip()
            code = ""
    return squeezed + _tight(code + source[at:])


def _tight(code: str) -> str:
    code = _NEEDLESS.sub("", re.sub(r"\s+", " ", code))
    return re.sub(r",(?=[)}])|;(?=\})", "", code)


def _scan(source: str, at: int, found: list[tuple[int, int, str]]) -> int:
    """Notes each literal up to the brace that closes this code, and returns where that ends."""
    depth = 0
    while token := _TOKEN.search(source, at):
        at = token.end()
        if token["string"]:
            found.append((token.start(), at, _unescaped(token[0][1:-1])))
        elif token[0] == "`":
            pieces = []
            while piece := _TEMPLATE_PIECE.match(source, at):
                pieces.append(_unescaped(piece[1]))
                at = piece.end()
                if piece[2] == "`":
                    break
                at = _scan(source, at, found)
            found.append((token.start(), at, "%s".join(pieces)))
        elif token[0] == "{":
            depth += 1
        elif token[0] == "}":
            if not depth:
                return at
            depth -= 1
    return len(source)


def _unescaped(text: str) -> str:
    return re.sub(r"\\([\"'`\\$])", r"\1", text)
