"""Puts the publisher together at start-up, from the configuration and what was saved."""

from weighgate.features.mqtt.link import Link
from weighgate.features.mqtt.outbox import FILE, VERSION, Outbox
from weighgate.features.mqtt.publisher import Publisher
from weighgate.features.table import having
from weighgate.scales.decimal_text import parse

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.features.weighings.log import Log
    from weighgate.needs import Supplies
    from weighgate.scales.table import ScaleTable
    from weighgate.site import Site
    from weighgate.storage import Store


def start(gateway: "Any", supplies: "Supplies") -> "Link | None":
    if "mqtt" not in gateway.config:
        return None  # a scale has a deadband, for later
    supplies.wall_clock()
    site, recorder = gateway.site, gateway.features.get("weighings")
    outbox = open_outbox(gateway.store, recorder and recorder.log, site.scales)
    publisher = make_publisher(site, gateway.config, gateway.platform.unique_id(), outbox)
    link = Link(gateway, publisher)
    for feature in having("with-mqtt"):  # mqtt_tls goes by the key tls, and so on
        if publisher.settings.get(feature.name[5:]):
            link.layers += (feature.load("start").start(gateway, publisher),)
    for feature in having("mqtt"):
        if feature.name in gateway.features:
            publisher.sources += (feature.load("mqtt").Topics(gateway.features[feature.name]),)
    for feature in having("discovery"):
        if feature.name in gateway.features:
            publisher.discoveries += ((feature.path("discovery"), gateway.features[feature.name]),)
    gateway.status_parts.append(link.status)
    supplies.reach_out(1)
    gateway.spawn("mqtt", link.run)
    return link


def open_outbox(store: "Store", log: "Log | None", scales: "ScaleTable") -> Outbox:
    """With no record of its progress that fits the log, it sends all that the log holds."""
    outbox, saved = Outbox(store, log, scales), _saved(store)
    if saved is not None:
        outbox.announced, outbox.acknowledged = saved["announced"], saved["acknowledged"]
    if log is not None:
        log.told = told = saved.get("marks", 0) if saved else 0
        log.changes = max(log.changes, told)
    if log is not None and (saved is None or outbox.acknowledged > log.last):
        outbox.acknowledge(log.first() - 1)
    return outbox


def _saved(store: "Store") -> "dict | None":
    try:
        saved = store.read_json(FILE)
        numbers = saved["announced"] + [saved["acknowledged"], saved.get("marks", 0)]
        if saved["version"] == VERSION and all(number >> 32 == 0 for number in numbers):
            return saved
    except (KeyError, TypeError, ValueError):
        pass  # it is absent or damaged
    return None


def make_publisher(site: "Site", config: "Any", board_id: str, outbox: Outbox) -> Publisher:
    settings = config["mqtt"]
    node = _topic_word(settings.get("client_id") or board_id)
    # Within the 23 letters and digits that every broker must take.
    settings["client_id"] = settings.get("client_id") or "wg" + board_id
    by_id = {each["id"]: each.get("deadband", "0") for each in config["scales"]}
    shared = {text: parse(text) for text in ["0"] + list(by_id.values())}
    deadbands = [shared[by_id.get(scale.id, "0")] for scale in site.scales]
    return Publisher(site, settings, node, deadbands, outbox)


def _topic_word(name: str) -> str:
    """Only what Home Assistant allows in an id, which is also safe as one level of a topic."""
    word = ""
    for code in name.encode():
        plain = code < 0x80 and (chr(code).isalpha() or chr(code) in "0123456789-_")
        word += chr(code) if plain else "_%02x" % code
    return word
