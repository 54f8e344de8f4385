"""Weights as exact decimal text, with no float in between."""


def to_text(counts: int, decimals: int) -> str:
    if not decimals:
        return str(counts)
    one = 10**decimals
    fraction = str(abs(counts) % one + one)[1:]  # the added digit keeps its leading zeros
    return ("-%d.%s" if counts < 0 else "%d.%s") % (abs(counts) // one, fraction)


def parse(text: str) -> "tuple[int, int]":
    """Counts and decimals of a plain decimal number; ValueError for anything else."""
    whole, _, fraction = (text[1:] if text[:1] in ("-", "+") else text).partition(".")
    digits = whole + fraction
    if len(digits) > 24 or not digits.encode().isdigit():
        raise ValueError("%s is not a decimal number" % text[:32])
    return -int(digits) if text[0] == "-" else int(digits), len(fraction)


def to_counts(text: str, decimals: int) -> int:
    """ValueError if `text` is not a whole number of counts."""
    counts, given = parse(text)
    counts, rest = divmod(counts * 10**decimals, 10**given)
    if rest:
        raise ValueError("%s has more than %d decimals" % (text, decimals))
    return counts


class Exact:
    """A decimal number that a JSON reply prints digit for digit."""

    def __init__(self, counts: int, decimals: int) -> None:
        self.text = to_text(counts, decimals)
