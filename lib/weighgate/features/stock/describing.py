"""A silo's present figures as JSON, for HTTP and MQTT."""

import json

from weighgate import units
from weighgate.drivers.state import UNIT_SHIFT
from weighgate.scales.decimal_text import to_text
from weighgate.wall_clock import iso_time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.stock.silo import Silo
    from weighgate.site import Site

_FIELDS = (
    '{"id":%d,"name":%s,"unit":%s,"decimals":%d,"up_to_date":%s,"delivering":%s,"simulated":%s,'
    '"reason":%s,'
    '"problem":%s,"last_delivery_time":%s,"delivery_count":%d,"days_left":%s,"level":%s,'
    '"opening":%s,"delivered":%s,"used":%s,"corrected":%s,"closing":%s,"used_today":%s,'
    '"use_per_day":%s,"last_delivery":%s,"gross":%s}'
)
_UNDER_TEST = "a calibration with test weights is open, so the ledger waits: finish or cancel it"


def unit_of(silo: "Silo") -> "str | None":
    return silo.scale.unit() if silo.form is None else units.name(silo.form >> UNIT_SHIFT)


def number(counts: "int | None", decimals: int) -> str:
    return "null" if counts is None else to_text(counts, decimals)


def silo_json(site: "Site", silo: "Silo") -> str:
    book, scale = silo.book, silo.scale
    with site.pump:
        site.freshness.expire()
        is_watching, tenths, today = silo.is_watching(), silo.days_left_tenths(), silo.used_today()
        is_delivering, gross = silo.is_delivering(), silo.present_weight()
        reason = scale.why_not() or (_UNDER_TEST if silo.is_under_test else None)
    closing = None if book.opening is None else book.level()
    is_watching = is_watching and closing is not None
    texts = (is_watching, is_delivering, silo.owner["simulated"], reason, silo.problem)
    weights = [closing if is_watching else None, book.opening, book.delivered, book.used]
    weights += [book.corrected, closing, today, book.use_a_day]
    weights += [book.last_delivery if book.deliveries else None, gross]
    fields = [scale.id, json.dumps(scale.name), json.dumps(unit_of(silo)), silo.decimals]
    fields += [json.dumps(it) for it in texts + (iso_time(silo.delivered_s),)]
    fields += [book.deliveries, number(tenths, 1)]
    return _FIELDS % tuple(fields + [number(it, silo.decimals) for it in weights])
