"""The weighings of one scale, or of a span of time."""

from weighgate.compat import const, sleep_ms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from weighgate.features.weighings.log import Log

_RECORDS_A_TURN = const(16)


async def search(
    log: "Log",
    first: int,
    last: int,
    scale_id: int,
    since_s: int,
    until_s: int,
    tally: "dict | None" = None,
) -> "Iterator[bytes]":
    """The matching records among these sequence numbers. A condition that is 0 is none.

    They are marked first, a bit each: a reply that skipped them as it went would hold up every
    other task for as long as it found nothing. With a span of time, `tally` is told how many are
    left out because they have no time.
    """
    count = max(last - first + 1, 0)
    marks, undated = bytearray(count // 8 + 1), 0
    for record in log.records(first, last):
        each = log.unpack(record)
        at = each.sequence - first
        in_time = each.unix_s >= since_s and (not until_s or 0 < each.unix_s < until_s)
        if not scale_id or scale_id == each.scale_id and not each.removed:
            marks[at >> 3] |= in_time << (at & 7)
            undated += not each.unix_s
        if not at % _RECORDS_A_TURN:
            await sleep_ms(0)
    if tally is not None and (since_s or until_s):
        tally["undated"] = undated
    marked = (first + at for at in range(count) if marks[at >> 3] >> (at & 7) & 1)
    return (record for number in marked for record in log.records(number, number))
