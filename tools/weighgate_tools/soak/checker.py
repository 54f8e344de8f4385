"""Reads the registers as a PLC would, and compares each valid weight with the truth."""

import struct

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate_tools.soak.fake_site import FakeSite
    from weighgate_tools.soak.station import Station, Weight

# The register map, spelt out here so that the checker does not lean on the code that it checks.
_WEIGHTS_AT = 100
_ROW_BYTES = 8
_AGES_AT = 1008
_DETAIL_REGISTERS = 10
_VALID = 0x01
_STABLE = 0x02
_NO_WEIGHT = -0x80000000

_OLDEST_US = 1_000_000
_TICK_US = 1000  # ages are in whole milliseconds


class Violation(Exception):
    """A promise was broken."""


class Checker:
    def __init__(self, fake: "FakeSite", stations: "dict[str, Station]") -> None:
        self.weights_checked = 0
        self.oldest_us = 0
        self._clock = fake.clock
        self._image = fake.site.image
        scales = fake.config["scales"]
        self._sources = {
            each["id"]: (stations[each["module"]], each["channel"])
            for each in scales
            if "module" in each
        }
        self._guarded = {each["id"] for each in scales if "confirm_jump" in each}
        self._sums = {each["id"]: each["sum"] for each in scales if "sum" in each}
        self._sum_of = {each: total for total, ids in self._sums.items() for each in ids + [total]}
        self._intervals = {
            each["id"]: int(str(each.get("interval"))) for each in scales if "interval" in each
        }
        # By a platform's id, for each cell: decimals, zero in counts, and gain in millionths.
        self.calibrations: "dict[int, list[tuple[int, int, int]]]" = {}
        self.platform_weights_checked = 0
        self._sums_to_check: "set[int]" = set()
        self._bystanders: "set[Station]" = set()
        self._earliest_us = 0  # no weight now served was held before this
        self._rows = bytearray(_ROW_BYTES * len(scales))
        self._rows_before = bytes(len(self._rows))
        # By scale id: when the module held the weight now served, or None if none is served.
        self._held_us: "list[int | None]" = [None] * (len(scales) + 1)
        self._served: "list[Weight | None]" = [None] * (len(scales) + 1)

    def look(self) -> None:
        now_us = self._clock.now_us
        self._image.read(_WEIGHTS_AT, len(self._rows) // 2, self._rows, 0)
        rows, before = bytes(self._rows), self._rows_before
        if rows != before:
            self._rows_before = rows
            self._check_rows(rows, before, 0, len(rows) // _ROW_BYTES)
            while self._sums_to_check:
                self._check_sum(self._sums_to_check.pop())
        if now_us - self._earliest_us > self.oldest_us:
            self._check_ages(now_us)

    def missing(self, stations: "list[Station]", since_us: int) -> "list[str]":
        """Those of `stations` of which some scale has no valid weight from after `since_us`."""
        return [
            station.name
            for scale_id, (station, _) in self._sources.items()
            if station in stations and (self._held_us[scale_id] or 0) <= since_us
        ]

    def keep_valid(self, stations: "list[Station]", on: bool) -> None:
        """While it is on, each scale of these stations that turns invalid is a violation."""
        for station in stations:
            (self._bystanders.add if on else self._bystanders.discard)(station)

    def _check_ages(self, now_us: int) -> None:
        self._earliest_us = min(filter(None, self._held_us), default=now_us)
        self.oldest_us = max(self.oldest_us, now_us - self._earliest_us)
        if self.oldest_us > _OLDEST_US + _TICK_US:
            scale_id = self._held_us.index(self._earliest_us)
            raise self._violation(scale_id, "is still valid after %d us" % self.oldest_us)

    def _check_rows(self, rows: bytes, before: bytes, first: int, end: int) -> None:
        """Find the changed rows by halving."""
        if end - first == 1:
            self._check_row(end, *struct.unpack_from(">iHBB", rows, _ROW_BYTES * first))
            return
        middle = (first + end) // 2
        for low, high in ((first, middle), (middle, end)):
            low_at, high_at = _ROW_BYTES * low, _ROW_BYTES * high
            if rows[low_at:high_at] != before[low_at:high_at]:
                self._check_rows(rows, before, low, high)

    def _check_row(self, scale_id: int, net: int, status: int, unit: int, decimals: int) -> None:
        self._held_us[scale_id] = self._served[scale_id] = None
        if scale_id in self._sum_of:
            self._sums_to_check.add(self._sum_of[scale_id])
        if not status & _VALID:
            if net != _NO_WEIGHT:
                raise self._violation(scale_id, "is not valid, but reads %d" % net)
            if scale_id in self._sources and self._sources[scale_id][0] in self._bystanders:
                raise self._violation(scale_id, "lost its weight to a neighbour's fault")
            return
        weight = self._served[scale_id] = (net, decimals, bool(status & _STABLE))
        if scale_id in self._sums:
            return
        self.weights_checked += 1
        station, channel = self._sources[scale_id]
        held_us = station.last_held_us(channel, weight)
        if scale_id in self._guarded:  # while a jump waits, the weight before it is not stable
            as_stable_us = station.last_held_us(channel, (net, decimals, True))
            held_us = held_us if as_stable_us is None else max(held_us or 0, as_stable_us)
        self._held_us[scale_id] = held_us
        if held_us is None or unit:
            truth = station.last_weight(channel)
            raise self._violation(scale_id, "is wrong: %s served, %s held" % (weight, truth))
        self._earliest_us = min(self._earliest_us, held_us)
        age = bytearray(2)
        self._image.read(_AGES_AT + _DETAIL_REGISTERS * (scale_id - 1), 1, age, 0)
        hidden_us = self._clock.now_us - held_us - 1000 * (age[0] << 8 | age[1])
        if hidden_us > _TICK_US:
            raise self._violation(scale_id, "is stale: %d us older than it says" % hidden_us)

    def _check_sum(self, scale_id: int) -> None:
        weight = self._served[scale_id]
        if weight is None:
            return
        members = self._sums[scale_id]
        parts = list(filter(None, [self._served[member] for member in members]))
        if len(parts) < len(members):
            raise self._violation(scale_id, "is valid, but a member of its sum is not")
        if scale_id in self._intervals:
            return self._check_platform(scale_id, weight, parts)
        decimals = max(part[1] for part in parts)
        total = sum(part[0] * 10 ** (decimals - part[1]) for part in parts)
        if weight != (total, decimals, all(part[2] for part in parts)):
            raise self._violation(scale_id, "is wrong: %s is not the sum of %s" % (weight, parts))

    def _check_platform(self, scale_id: int, weight: "Weight", parts: "list[Weight]") -> None:
        cells, total = self.calibrations.get(scale_id), 0
        for (counts, decimals, _), cell in zip(
            parts, cells or [(each[1], 0, 10**6) for each in parts]
        ):
            if decimals != cell[0]:
                raise self._violation(scale_id, "is valid, but a cell has other decimals")
            total += (counts - cell[1]) * cell[2] * 10 ** (3 - decimals)  # 10**9 make a kg
        interval = self._intervals[scale_id]
        error = abs(weight[0] * 10**9 - total)
        if weight[1] or weight[0] % interval or 100 * error > 51 * interval * 10**9:
            raise self._violation(scale_id, "is wrong: %s is not the load of %s" % (weight, parts))
        self.platform_weights_checked += 1

    def _violation(self, scale_id: int, text: str) -> Violation:
        source = self._sources[scale_id][0].name if scale_id in self._sources else "a sum"
        return Violation("scale %d (%s) %s" % (scale_id, source, text))
