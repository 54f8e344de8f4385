"""Weights as people type them: 12,5 or 12.5 kg, 12500 g, and from a Chinese keyboard 12。5.

And as programs print them: 1e-05, and 20.200000000000003 for 20.2.

The page and the command send what was typed, so these are the only rules. Each ValueError has
words for the user.
"""

from weighgate import units
from weighgate.compat import const

_FULL_WIDTH = const(0xFEE0)  # above the ASCII sign that it stands for
_ODD_SIGNS, _PLAIN_SIGNS = "。｡−\u3000\u00a0\u202f'’", "..-     "
_CHINESE_UNITS = "公斤 kg 千克 kg 克 g 吨 t 磅 lb 牛 N 千牛 kN 毫升 mL 升 L ㎏ kg"
_MOST_CHARS = const(40)


def to_plain(typed: object, unit: "str | None") -> str:
    """The exact number in `unit`, as digits with at most a minus and a point."""
    typed = str(typed).strip()
    text = "".join([_plain_sign(sign) for sign in typed[:_MOST_CHARS]]).strip()
    suffix = text.lstrip("+-0123456789., ")
    number = text[text.startswith(("+", "-")) : len(text) - len(suffix)].strip()
    try:
        whole, fraction = _split(number)
        power, suffix = _exponent(suffix)
        shift = _shift(suffix, unit)
        if len(typed) > _MOST_CHARS or not (whole + fraction).isdigit():
            raise ValueError
    except ValueError:
        raise ValueError('"%s" is not a number; write it like 12.5' % typed[:_MOST_CHARS])
    if number == whole + "," + fraction and len(fraction) == 3 and _leads_groups(whole):
        either = (number, whole + fraction, whole + "." + fraction)
        raise ValueError("%s is ambiguous: write %s or %s" % either)
    if shift is None:
        if unit is None:
            raise ValueError("no unit is set for this, so leave out %s" % suffix)
        raise ValueError("%s cannot be turned exactly into %s" % (suffix, unit))
    counts, decimals = _meant(int(whole + fraction), len(fraction) - power)
    decimals -= shift
    digits = "0" * decimals + str(counts) + "0" * -decimals
    point = len(digits) - max(decimals, 0)
    plain = (digits[:point].lstrip("0") or "0") + ("." + digits[point:]).rstrip("0").rstrip(".")
    return "-" + plain if counts and text.startswith("-") else plain


def _exponent(suffix: str) -> "tuple[int, str]":
    """The power of ten of an e-05, and what follows that."""
    if suffix[:1] not in ("e", "E"):
        return 0, suffix
    rest = suffix[1:].lstrip("+-0123456789")
    power = int(suffix[1 : len(suffix) - len(rest)])
    if abs(power) > _MOST_CHARS:
        raise ValueError
    return power, rest.strip()


def _meant(counts: int, decimals: int) -> "tuple[int, int]":
    """The short number that a program's binary fraction stands for; any other as it is."""
    digits = len(str(counts))
    whole_digits = digits - decimals
    if decimals > 4 and digits > 13:  # a double, such as 20.1 + 0.1
        places = min(9, 14 - whole_digits)
        short = _divided(counts, 10 ** (decimals - places))
        if places > 3 and not short % 1000:
            return short, places
    if decimals > 4 and digits > 7 and whole_digits < 7:  # a float32, which holds six digits
        places = 6 - whole_digits
        short, scaled = _divided(counts, 10 ** (digits - 6)), 1
        while short * scaled < 10**places << 23:
            scaled *= 2
        nearest = _divided(_divided(short * scaled, 10**places) * 10**decimals, scaled)
        if abs(nearest - counts) <= counts // 10**15:  # it is that float32, digit for digit
            return short, places
    return counts, decimals


def _divided(number: int, by: int) -> int:
    return (2 * number + by) // (2 * by)


def plain_text(typed: str) -> str:
    """With plain signs for full-width ones, and a unit's symbol for its Chinese name."""
    text = "".join([_plain_sign(sign) for sign in typed]).strip()
    chinese = _CHINESE_UNITS.split()
    return chinese[chinese.index(text) + 1] if text in chinese[::2] else text


def _plain_sign(sign: str) -> str:
    if "！" <= sign <= "～":
        return chr(ord(sign) - _FULL_WIDTH)
    return _PLAIN_SIGNS[_ODD_SIGNS.index(sign)] if sign in _ODD_SIGNS else sign


def _leads_groups(digits: str) -> bool:
    return 0 < len(digits) <= 3 and digits[0] != "0"


def _split(number: str) -> "tuple[str, str]":
    """The last point or comma is the decimal mark, unless it comes twice: 1.250,5 and 1,250,000."""
    at = max(number.rfind("."), number.rfind(","))
    if at < 0 or number.count(number[at]) > 1:
        at = len(number)
    whole = number[:at]
    for mark in " ,.":
        groups = whole.split(mark)
        if _leads_groups(groups[0]) and {len(each) for each in groups[1:]} == {3}:
            whole = "".join(groups)
    return whole, number[at + 1 :]


def _shift(suffix: str, unit: "str | None") -> "int | None":
    """The power of ten from `suffix` to `unit`, or None. ValueError if `suffix` is no unit."""
    if not suffix or suffix.lower() == (unit or "").lower():
        return 0
    given = [name.lower() for name in units.NAMES].index(plain_text(suffix).lower())
    if unit not in units.NAMES or not units.same_kind(given, units.code(unit)):
        return None
    return units.exponent(given) - units.exponent(units.code(unit))
