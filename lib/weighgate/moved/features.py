"""What the features offered before each had its folder."""

from weighgate.ondemand import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_AT = "weighgate.features."


def _set_followers(scale: "Any", followers: "Any") -> None:
    scale.followers = followers


def _meter(scale: "Any") -> "Any":
    return ([each for each in scale.extras if hasattr(each, "per")] or [None])[0]


def _set_meter(scale: "Any", meter: "Any") -> None:
    scale.extras = tuple(each for each in scale.extras if each is not _meter(scale)) + (meter,)


def _activities(gateway: "Any") -> "Any":
    services = {"time": gateway.wall_clock, "ethernet": gateway.cable}
    found = {key: services[key] for key in services if services[key]}
    for part in (gateway.features, gateway.locks, gateway.jobs):
        found.update(part)
    return found


def _set_setpoints(publisher: "Any", states: "Any") -> None:
    publisher.sources += (states,)
    publisher.discoveries += ((_AT + "setpoints.discovery", states._bank),)


sums = property(lambda scale: scale.followers, _set_followers)
flow = property(_meter, _set_meter)
activities = property(_activities)
setpoints = property(lambda publisher: (publisher.sources or (None,))[0], _set_setpoints)


def more_json(self: "Any") -> str:
    return self.json_fields()


def announcements(self: "Any", publisher: "Any") -> "Any":
    discovery = load(_AT + "setpoints.discovery")
    wanted = publisher.settings["discovery"]
    return discovery.announcements(publisher, self._bank, None) if wanted else iter(())


def flow_announcement(publisher: "Any", scale: "Any") -> "Any":
    discovery = load(_AT + "flow.discovery")
    return next(discovery.announcements(publisher, {scale.id: _meter(scale)}, scale))


def add_meters(site: "Any", configs: "Any") -> None:
    for config in configs:
        if "flow" in config:
            load(_AT + "flow.start").add_meter(site.scales.find(config["id"]), config["flow"])
    add_flow_block(site)


def add_flow_block(site: "Any") -> None:
    meters = {scale.id: _meter(scale) for scale in site.scales if _meter(scale)}
    load(_AT + "flow.registers").add_rates(site.image, meters)


def read_scales(top: "Any", families: "Any") -> bool:
    load("weighgate.config.scales").read_all_scales(top, families, None)
    return any("record" in scale for scale in top.values["scales"])


def read_plant(top: "Any", records: bool) -> None:
    if records and not top.has("weighings"):
        top.written["weighings"] = {}
    top.values.setdefault("scales", [])
    for feature in ("weighings", "sntp", "mqtt", "metrics"):
        load(_AT + feature + ".config").read(top, None)
