"""What an indicator sends, in each format."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate_tools.sim.indicators import Simulator


def _shown(sender: "Simulator") -> int:
    return sender.cell().gross() - sender.tare


def _has_weight(sender: "Simulator") -> bool:
    return sender.cell().condition == "ok" and not sender.cell().overloaded()


def _padded(text: str, width: int, padding: str) -> str:
    return padding * (width - len(text)) + text


def _with_point(sender: "Simulator", counts: int) -> str:
    decimals = sender.cell().decimals
    digits = _padded(str(abs(counts)), decimals + 1, "0")
    return digits[:-decimals] + "." + digits[-decimals:] if decimals else digits


def _signed(sender: "Simulator", counts: int, width: int) -> str:
    return _padded("-" * (counts < 0) + _with_point(sender, counts), width, " ")


def xor(text: str) -> str:
    check = 0
    for char in text:
        check ^= ord(char)
    return "%02X" % check


def toledo(sender: "Simulator") -> bytes:
    cell, shown = sender.cell(), _shown(sender)
    is_starting = cell.condition == "starting"
    flags = (sender.tare, shown < 0, not (_has_weight(sender) or is_starting), not cell.stable)
    flags += (sender.unit != "lb", True, is_starting)  # type: ignore[assignment]
    status_b = sum(bool(flag) << bit for bit, flag in enumerate(flags))
    status_c = 0x20 + {"g": 1, "t": 2}.get(sender.unit, 0)
    fields = [abs(shown)] if sender.dialect == "short" else [abs(shown), sender.tare]
    digits = "".join(_padded(str(each), 6, sender.padding) for each in fields)
    frame = bytes([2, 0x2A + cell.decimals, status_b, status_c]) + digits.encode() + b"\r"
    return frame + bytes([-sum(frame) % 128]) if sender.has_checksum else frame


def a9(sender: "Simulator") -> bytes:
    shown = _shown(sender)
    body = "+-"[shown < 0] + _padded(str(abs(shown)), 6, sender.padding)
    body += str(sender.cell().decimals)
    return ("\x02" + body + xor(body) + "\x03").encode() * _has_weight(sender)


def forward(sender: "Simulator") -> bytes:
    shown = _shown(sender)
    width = 6 if sender.dialect == "short" else 7
    text = "=" + "0-"[shown < 0] + _padded(_with_point(sender, shown), width, sender.padding)
    return text.encode() * _has_weight(sender)


def backward(sender: "Simulator") -> bytes:
    frame = forward(sender)
    return frame[:1] + bytes(reversed(frame[1:]))


def a12(sender: "Simulator") -> bytes:
    shown = _shown(sender)
    sign = "-" * (shown < 0)
    weight = sign + _padded(_with_point(sender, shown), 7 - len(sign), sender.padding) + sender.unit
    text = ("wn" if sender.tare else "ww") + weight
    if sender.has_checksum:
        text = ("WN" if sender.tare else "WG") + weight
        text += xor(text)
    return (text.encode() + sender.ending) * _has_weight(sender)


def a_and_d(sender: "Simulator") -> bytes:
    shown, unit = _shown(sender), _padded(sender.unit, 2, " ")
    head = ("ST," if sender.cell().stable else "US,") if _has_weight(sender) else "OL,"
    kind = "NT," if sender.tare else "GS,"
    weight = "+-"[shown < 0] + _padded(_with_point(sender, shown), 7, sender.padding)
    text = {
        "": head + kind + weight + unit,
        "balance": head + weight + " " + unit,
        "cas": head + kind + "\r\n," + _signed(sender, shown, 8) + " " + unit,  # id 13, lamps 10
        "dini": "01" + head + kind + _signed(sender, shown, 8) + "," + unit,
    }[sender.dialect]
    return text.encode() + sender.ending


def sics(sender: "Simulator", request: bytes) -> str:
    cell = sender.cell()
    if request == b"TA" and sender.dialect != "level 0":
        return "TA A %s %s" % (_signed(sender, sender.tare, 10), sender.unit)
    if request != b"SI":
        return "ES"
    if not _has_weight(sender):
        return "S +" if cell.overloaded() else "S I"
    return "S %s %s %s" % ("DS"[cell.stable], _signed(sender, _shown(sender), 10), sender.unit)


WRITERS = {
    "toledo": toledo,
    "yaohua-a9": a9,
    "yaohua-a12": a12,
    "yaohua-reversed": backward,
    "yaohua-forward": forward,
    "ad": a_and_d,
}
