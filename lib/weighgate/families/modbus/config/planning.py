"""From a checked map to the plan of a round: which reads to make, and where each value then lies.

A value that does not come with its weight is read before it and again after it, so that the two
are known to belong together. The replies' data lie end to end, and a place is an offset there.

    reads     [function, register, count] of each request
    checks    two more, whose replies are shaped like no other
    channels  [weight's place, type, low word first, decimals, negative, stable, overload, fault]
    a field   [place, place of its repeat, mask, and a flag's "when" or a number's table]
"""

from weighgate.families.modbus.config.checking import FLAGS, TYPES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Span = tuple[int, int, int]  # function, register, count


def plan(layout: "dict[str, Any]") -> "dict[str, Any]":
    gross, indexes = layout["gross"], range(layout["channels"])
    fields = [layout.get(key) for key in ("decimals",) + FLAGS]
    places = [each for each in fields if isinstance(each, dict)]
    spans = [[_span(place, index) for place in [gross] + places] for index in indexes]
    reads = _merge(_wanted(spans, layout), layout)
    weights = [_holder(reads, own) for own in spans]
    sides = {
        _holder(reads, [span])
        for own, weight in zip(spans, weights)
        for span in own
        if not _holds(weight, span)
    }
    before, middle = sorted(sides), sorted(set(weights))
    order = before + middle + before
    first_middle, first_after = len(before), len(before) + len(middle)

    def describe(field: "Any", index: int) -> "Any":
        if not isinstance(field, dict):
            return field
        span = _span(field, index)
        if _holds(weights[index], span):
            at = again_at = _place(order, first_middle, weights[index], span)
        else:
            side = _holder(reads, [span])
            at, again_at = _place(order, 0, side, span), _place(order, first_after, side, span)
        mask = sum(1 << bit for bit in field["bits"]) << index * field["bit_step"]
        return [at, again_at, mask, field.get("when", field.get("table"))]

    kind = [TYPES.index(gross["type"]), gross["word_order"] == "low-first"]
    channels = [
        [_place(order, first_middle, weights[index], spans[index][0])]
        + kind
        + [describe(field, index) for field in fields]
        for index in indexes
    ]
    return {
        "reads": [list(read) for read in order],
        "checks": _checks(order, middle[0]),
        "channels": channels,
        "zero": layout["zero"],
    }


def _span(place: "dict[str, Any]", index: int) -> "Span":
    count = 2 if place.get("type") in TYPES[2:] else 1
    return place["function"], place["register"] + index * place["step"], count


def _wanted(spans: "list[list[Span]]", layout: "dict[str, Any]") -> "list[Span]":
    """A channel's neighbours are joined first, so that no request ends in the middle of one."""
    return [read for own in spans for read in _merge(own, layout)]


def _merge(spans: "list[Span]", layout: "dict[str, Any]") -> "list[Span]":
    reads: list[Span] = []
    for function, register, count in sorted(spans):
        if reads and reads[-1][0] == function:
            _, first, held = reads[-1]
            joined = max(held, register + count - first)
            if register - first - held <= layout["most_gap"] and joined <= layout["most_registers"]:
                reads[-1] = function, first, joined
                continue
        reads.append((function, register, count))
    return reads


def _holds(read: "Span", span: "Span") -> bool:
    return read[0] == span[0] and read[1] <= span[1] and span[1] + span[2] <= read[1] + read[2]


def _holder(reads: "list[Span]", spans: "list[Span]") -> "Span":
    """The read with the first of these spans, and with as many of the others as can be."""
    holders = [read for read in reads if _holds(read, spans[0])]
    return max(holders, key=lambda read: sum(_holds(read, span) for span in spans))


def _place(order: "list[Span]", start: int, read: "Span", span: "Span") -> int:
    earlier = order[: order.index(read, start)]
    return 2 * (sum(each[2] for each in earlier) + span[1] - read[1])


def _checks(order: "list[Span]", read: "Span") -> "list[list[int]]":
    """Short ones that lie within a read are best: a transmitter may not refuse the others."""
    taken = [each[2] for each in order if each[0] == read[0]]
    counts = [count for count in range(1, len(order) + 3) if count not in taken][:2]
    return [[read[0], min(read[1], 65536 - count), count] for count in counts]
