"""A strict JSON parser that is fed a chunk at a time.

The built-in one will not do: on MicroPython it skips missing commas, names no line, keeps the
last of a repeated key and turns 0.1 into a float. Here a number with a fraction stays as it was
written, in `bytes`, which no other JSON value can be.

`_expected` says what may come next, and `_open` holds the lists and objects not yet closed, so
nothing recurses. A token that the chunk's end cuts waits in `_rest`.
"""

from weighgate.compat import const
from weighgate.config import limits
from weighgate.config.encoding import Transcoder, decode_utf8
from weighgate.config.parts import pack
from weighgate.config.problems import TOO_LARGE, ConfigError, Problems, show
from weighgate.config.tokens import after_string, continues_word, is_number, unescape

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import Any

    from weighgate.shapes import Written

_VALUE = const(0)
_KEY = const(1)
_COLON = const(2)
_COMMA = const(3)
_END = const(4)
_EXPECTED = ("a value", "a key in double quotes", "a colon", "a comma or %s", "the end of the file")

_LITERALS = {b"true": True, b"false": False, b"null": None}
_LONGEST_TOKEN = 6 * limits.TEXT_BYTES  # every character as \uXXXX
_SHARED_TEXTS = const(64)
_TAKEN = object()


class Parser:
    """`new_object` is OrderedDict where the user's order of keys matters."""

    def __init__(self, problems: Problems, new_object: "Any" = dict) -> None:
        self._problems = problems
        self._new_object = new_object
        self._transcoder = Transcoder()
        self._rest = b""
        self._size = self._values = self._line_feeds = self._returns = 0
        self._document: list[Any] = []
        self._open: list[Any] = [self._document]
        self._expected = _VALUE
        self._key = ""
        self._misencoded = False
        # Keys, ports and units recur in every entry: decode each once, and keep one copy.
        self._texts: dict[bytes, str] = {}

    def parse(self, chunks: "Iterable[bytes]") -> "Written":
        for index, chunk in enumerate(chunks):
            pack(index, 4)
            self.feed(chunk)
        return self.finish()

    def feed(self, chunk: bytes) -> None:
        self._size += len(chunk)
        if self._size > limits.FILE_BYTES:
            raise self._problems.fatal("", TOO_LARGE)
        self._scan(self._rest + self._transcoder.convert(chunk))

    def finish(self) -> "Written":
        """The document."""
        self._scan(self._rest + self._transcoder.convert(b"", True) + b" ")
        self._texts.clear()
        if not self._document and not self._rest:
            raise self._problems.fatal("", 'the file is empty; the least is {"version": 1}')
        if self._rest or self._expected != _END:
            missing = '"' if self._rest else self._closer()
            raise self._error(b"", 0, "the file ends too early; a closing %s is missing" % missing)
        if not isinstance(self._document[0], dict):
            raise self._problems.fatal("", "a configuration is an object, so put it in { }")
        return self._document[0]

    def take_finished(self) -> "Iterator[tuple[str, Any, bool]]":
        """Hand over, and forget, each section and each entry of a list that has been read whole.

        Yields (key, value, is an entry). After its entries a list itself comes, empty.
        """
        top = self._document[0] if self._document else None
        if not isinstance(top, dict):
            return
        open_section, open_entry = (self._open[2:] + [_TAKEN, _TAKEN])[:2]
        for key in top:
            value = top[key]
            while isinstance(value, list) and value and value[0] is not open_entry:
                yield key, value.pop(0), True
            if value is not open_section and value is not _TAKEN:
                top[key] = _TAKEN
                yield key, value, False

    def _scan(self, data: bytes) -> None:
        at, end = 0, len(data)
        while at < end:
            byte = data[at]
            after = at + 1
            if byte <= 0x20:
                pass
            elif byte == 0x22:  # "
                after = after_string(data, after)
                if not after:
                    break
                self._take_string(data, at, after)
            elif byte == 0x3A and self._expected == _COLON:
                self._expected = _VALUE
            elif byte == 0x2C and self._expected == _COMMA:
                self._expected = _VALUE if isinstance(self._open[-1], list) else _KEY
            elif byte == 0x5D or byte == 0x7D:  # ] }
                self._close(data, at)
            elif self._expected != _VALUE:
                raise self._unexpected(data, at)
            elif byte == 0x5B or byte == 0x7B:  # [ {
                self._begin(data, at)
            else:
                while after < end and continues_word(data[after]):
                    after += 1
                if after == end:
                    break
                self._add(self._word(data, at, after), data, at)
            at = after
        if end - at > _LONGEST_TOKEN:
            raise self._too_long(data, at)
        self._line_feeds += data.count(b"\n", 0, at)
        self._returns += data.count(b"\r", 0, at)
        self._rest = data[at:]

    def _add(self, value: "Any", data: bytes, at: int) -> None:
        parent = self._open[-1]
        self._values += 1
        if len(parent) == limits.ENTRIES or self._values > limits.VALUES:
            message = "too many entries; the limits are %d modules, %d scales and %d values in all"
            raise self._error(data, at, message % (limits.MODULES, limits.SCALES, limits.VALUES))
        if isinstance(parent, list):
            parent.append(value)
        else:
            parent[self._key] = value
        self._expected = _END if parent is self._document else _COMMA

    def _begin(self, data: bytes, at: int) -> None:
        if len(self._open) > limits.NESTING:
            message = "nested more than %d deep; check the brackets" % limits.NESTING
            raise self._error(data, at, message)
        is_list = data[at] == 0x5B
        container = [] if is_list else self._new_object()
        self._add(container, data, at)
        self._open.append(container)
        self._expected = _VALUE if is_list else _KEY

    def _close(self, data: bytes, at: int) -> None:
        container = self._open[-1]
        first = _VALUE if isinstance(container, list) else _KEY
        matches = container is not self._document and (data[at] == 0x5D) == (first == _VALUE)
        if not matches or self._expected not in (first, _COMMA):
            raise self._unexpected(data, at)
        if container and self._expected == first:
            message = "remove the comma before the closing %s" % self._closer()
            self._problems.add(self._line(data, at), message)
        self._open.pop()
        self._expected = _COMMA if len(self._open) > 1 else _END

    def _take_string(self, data: bytes, at: int, after: int) -> None:
        if self._expected > _KEY:
            raise self._unexpected(data, at)
        written = data[at + 1 : after - 1]
        text = self._texts.get(written)
        if text is None:
            text = self._decode(written, data, at)
            if len(self._texts) < _SHARED_TEXTS and len(written) <= 16:
                self._texts[written] = text
        if self._expected == _VALUE:
            self._add(text, data, at)
            return
        if text in self._open[-1]:
            message = "the key %s is repeated; keep one" % show(text)
            self._problems.add(self._line(data, at), message)
        self._key = text
        self._expected = _COLON

    def _decode(self, written: bytes, data: bytes, at: int) -> str:
        text = decode_utf8(written)
        if text is None:
            # Windows-1252 and GBK cannot be told apart, and a guess would garble the names.
            if not self._misencoded:
                self._misencoded = True
                self._problems.add(
                    self._line(data, at),
                    "this text is in a legacy encoding such as Windows-1252 or GBK;"
                    " save the file as UTF-8",
                )
            # One character a byte keeps different names different for the other checks.
            return "".join(chr(byte) for byte in written[: limits.NAME_CHARS])
        if "\n" in text or "\r" in text:
            raise self._error(data, at, 'a closing " is missing')
        if "\\" in text:
            text = unescape(text)
            if text is None:
                raise self._error(data, at, "a bad escape; write a backslash as \\\\")
        if len(written) > limits.TEXT_BYTES and len(text.encode()) > limits.TEXT_BYTES:
            raise self._too_long(data, at)
        return text

    def _word(self, data: bytes, at: int, after: int) -> "Any":
        word = data[at:after]
        if word in _LITERALS:
            return _LITERALS[word]
        if len(word) > limits.TEXT_BYTES:
            raise self._too_long(data, at)
        if word.isdigit() and len(word) < 10 and (word[0] != 0x30 or len(word) == 1):
            return int(word.decode())
        if not is_number(word):
            raise self._unexpected(data, at)
        return word

    def _closer(self) -> str:
        return "]" if isinstance(self._open[-1], list) else "}"

    def _line(self, data: bytes, at: int) -> str:
        line_feeds = self._line_feeds + data.count(b"\n", 0, at)
        return "line %d" % (1 + (line_feeds or self._returns + data.count(b"\r", 0, at)))

    def _error(self, data: bytes, at: int, message: str) -> ConfigError:
        return self._problems.fatal(self._line(data, at), message)

    def _too_long(self, data: bytes, at: int) -> ConfigError:
        message = "a value of more than %d bytes; shorten it (a name has at most %d characters)"
        return self._error(data, at, message % (limits.TEXT_BYTES, limits.NAME_CHARS))

    def _unexpected(self, data: bytes, at: int) -> ConfigError:
        # One character only: the rest may be a password, and anyone may read the problems.
        found = chr(data[at])
        if found > "~":
            found = "a curly quote, a wide comma or the like; retype it in plain ASCII"
        elif found in "/#":
            found = 'a comment; JSON has none, so use a key named "comment"'
        elif found == "'":
            found = "a single quote; use double quotes"
        elif self._expected == _VALUE and found not in ",:]}":
            found = 'bare text; write it like "8N1", "0x11", 17 or true'
        wanted = _EXPECTED[self._expected].replace("%s", self._closer())
        return self._error(data, at, "expected %s, but found %s" % (wanted, found))
