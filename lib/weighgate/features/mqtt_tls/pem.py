"""Certificates and keys as text (RFC 7468)."""

from binascii import a2b_base64

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable


def blocks(lines: "Iterable[str]") -> "list[tuple[str, bytes]]":
    """Each block's label and its DER. ValueError if one is cut off or damaged."""
    found, label, text = [], "", ""
    for line in lines:
        line = line.strip()
        if line.startswith("-----BEGIN ") and not label:
            label, text = line[11:].rstrip("-"), ""
        elif label and line.startswith("-----END "):
            found.append((label, _whole(a2b_base64(text.encode()))))
            label = ""
        elif label:
            text += line
    if label:
        raise ValueError
    return found


def _whole(data: bytes) -> bytes:
    """A DER sequence says how long it is, which shows a lost line."""
    if len(data) < 4 or data[0] != 0x30:
        raise ValueError
    count = data[1] & 0x7F if data[1] & 0x80 else 0
    length = int.from_bytes(data[2 : 2 + count], "big") if count else data[1]
    if len(data) != 2 + count + length:
        raise ValueError
    return data
