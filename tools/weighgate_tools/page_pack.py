"""Packs firmware/page/ into one gzipped HTML file, and a gzipped file for each language.

The scripts are ES modules that keep to two forms, so that no JavaScript tool is needed to join
them: `import { a, b } from "./file.js";`, and `export` before a top-level declaration. Each becomes
a function that returns its exports, and these share one scope, so no two may have one name.
Comments and spacing are left out, and each text is passed through the page's translation.
"""

import base64
import hashlib
import json
import re
import zlib
from pathlib import Path

from weighgate.families.table import MODELS, facts
from weighgate_tools import parameter_notes, sources
from weighgate_tools.errors import UserError
from weighgate_tools.fit import model as fit_model
from weighgate_tools.languages import packed as packed_language
from weighgate_tools.languages import scripts

PAGE = "page.html.gz"
MAX_BYTES = 96_000  # of each file; a Pico W keeps them all beside the code and a full log

_TRANSLATOR = "core/language.js"
_STYLE_LINK = re.compile(r'<link rel="stylesheet" href="([^"]+)">\n')
_SCRIPT_TAG = re.compile(r'<script type="module" src="([^"]+)"></script>')
_DATA_TAG = '<script type="application/json" id="%s">%s</script>'
_IMPORT = re.compile(r'^import \{([^}]*)\} from "([^"]+)";$', re.M)
_EXPORT = re.compile(r"^export ((?:async function|function|class|const) (\w+))", re.M)
_COMMENT_LINE = re.compile(r"//.*|/\*.*\*/|<!--.*-->")
_GZIP_WINDOW = 16 + zlib.MAX_WBITS  # zlib's gzip header holds no time, so a build is repeatable


def files(folder: Path = sources.PAGE) -> dict[str, bytes]:
    """All that a board serves, by file name."""
    return {PAGE: pack(folder), **languages(folder)}


def pack(folder: Path = sources.PAGE) -> bytes:
    return _gzip(html(folder), "the page")


def languages(folder: Path = sources.PAGE) -> dict[str, bytes]:
    """languages/NAME.json is served as /?language=NAME."""
    packed = {}
    for tag, language in read_languages(folder).items():
        texts = packed_language.pack(language)
        compact = json.dumps(texts, ensure_ascii=False, separators=(",", ":"))
        packed[f"{tag}.json.gz"] = _gzip(compact, f"{tag}.json")
    return packed


def read_languages(folder: Path = sources.PAGE) -> dict[str, packed_language.Language]:
    found = {}
    for path in sorted(folder.glob("languages/*.json")):
        try:
            found[path.stem] = json.loads(path.read_bytes())
        except ValueError as error:
            raise UserError(f"{path} is not JSON: {error}") from error
    return found


def _gzip(text: str, what: str) -> bytes:
    packer = zlib.compressobj(9, zlib.DEFLATED, _GZIP_WINDOW, 9)
    packed = packer.compress(text.encode()) + packer.flush()
    if len(packed) > MAX_BYTES:
        raise UserError(f"{what} packs to {len(packed)} bytes; the limit is {MAX_BYTES}")
    return packed


def html(folder: Path = sources.PAGE) -> str:
    page = _read(folder / "index.html")
    sheets = [folder / name for name in _STYLE_LINK.findall(page)]
    style = "".join(map(_read, sheets + sorted(folder.glob("features/*/*.css"))))
    style = re.sub(r"(?<=[;{}:,])\s+| (?=\{)|;\s*(?=\})", "", style)
    (entry,) = _SCRIPT_TAG.findall(page)
    linker = _Linker()
    if (folder / _TRANSLATOR).exists():
        linker.translate_with((folder / _TRANSLATOR).resolve())
    script = scripts.squeeze(linker.link(folder / entry))
    if re.search(r"</script|<!--", script, re.I):
        raise UserError("a script of the page holds </script or <!--, which would end it early")
    # The browser runs this script alone, and lets it talk to the board alone.
    policy = (
        f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)}; "
        "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'"
    )
    head = f'<meta http-equiv="Content-Security-Policy" content="{policy}"><style>{style}</style>'
    page = _STYLE_LINK.sub("", page).replace("</head>", head + "</head>")
    notes = {model: parameter_notes.notes(model) for model in MODELS}
    names = {"en": "English"} | {
        tag: language.get("name", tag) for tag, language in read_languages(folder).items()
    }
    protocols = {model: facts(model).PROTOCOLS[0] for model in MODELS}  # where none is given
    costs = {**fit_model.load(), "protocols": protocols}
    tables = {"parameter-notes": notes, "memory-costs": costs, "languages": names}
    for name, data in tables.items():
        text = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
        page = page.replace(_DATA_TAG % (name, "{}"), _DATA_TAG % (name, text))
    return _SCRIPT_TAG.sub(lambda _: f'<script type="module">{script}</script>', page)


class _Linker:
    def __init__(self) -> None:
        self._exports: dict[Path, list[str]] = {}
        self._under_way: list[Path] = []
        self._script = ""
        self._translates = False

    def translate_with(self, translator: Path) -> None:
        """Scripts that are linked from now on wait for the language, and speak it."""
        self.link(translator)
        self._script += "await ready;const $t=t;\n"
        self._translates = True

    def link(self, path: Path) -> str:
        """The script so far, with `path` and all that it imports added."""
        if path in self._under_way:
            raise UserError(f"{path.name} imports itself, through {self._under_way[-1].name}")
        self._under_way.append(path)
        source = _IMPORT.sub(lambda found: self._import(path, *found.groups()), _read(path))
        if self._translates:
            source = scripts.mark(source)
        self._under_way.pop()
        names = [name for _, name in _EXPORT.findall(source)]
        source = _EXPORT.sub(r"\1", source)
        if odd := re.search(r"^(import|export)\b.*", source, re.M):
            raise UserError(f"{path.name}: the page's packer does not know the form `{odd[0]}`")
        for other, taken in self._exports.items():
            if twice := set(names) & set(taken):
                raise UserError(f"{path.name} and {other.name} both export {min(twice)}")
        listed = "{" + ",".join(names) + "}"
        self._script += f"const{listed}=(()=>{{\n{source}return{listed}}})();\n"
        self._exports[path] = names
        return self._script

    def _import(self, importer: Path, listed: str, target: str) -> str:
        path = (importer.parent / target).resolve()
        if path not in self._exports:
            self.link(path)
        for name in re.findall(r"\w+", listed):
            if name not in self._exports[path]:
                raise UserError(f"{importer.name} imports {name}, which {target} does not export")
        return ""


def _read(path: Path) -> str:
    try:
        lines = [line.strip() for line in path.read_text("utf-8").splitlines()]
    except OSError as error:
        raise UserError(f"cannot read {path}: {error.strerror}") from error
    return "".join(line + "\n" for line in lines if line and not _COMMENT_LINE.fullmatch(line))


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
