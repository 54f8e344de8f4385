"""The features. The core knows them from here alone; docs/architecture.md has the recipe.

They start in this order. Each word of `files` is a file of the feature's folder that the core, or
another feature, looks for.
"""

from weighgate.errors import Refusal
from weighgate.ondemand import load, unload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.shapes import Profile

_NO_KEYS: "list[str]" = []  # one for all: the table is in the heap while a start's is fullest


class Feature:
    def __init__(
        self,
        name: str,
        title: str,
        files: str,
        section: str = "",  # its key at the top of the configuration
        keys: str = "",  # those that it has on a scale
        routes: str = "",  # the word after /api, or scales/ and the word after a scale's id
        most: int = 0,  # entries, if its section is a list
        needs: str = "",  # a key of the board's profile
        traits: str = "",  # see below
    ) -> None:
        """Traits: it "makes" the scales that have its keys; it "switches" relays, so the wire
        must not wait for a radio; the site can run if it "may-fail" to start; its `config`
        "warns" of settings that are allowed; it "pauses" in set-up mode, as no weight rests on it;
        a build holds it only "with-NAME", another feature.
        """
        self.name, self.title, self.section, self.most = name, title, section, most
        self.keys, self.needs = keys.split() or _NO_KEYS, needs
        self._files, self._traits, self._routes = files, traits, routes

    def has(self, file_or_trait: str) -> bool:
        return " %s " % file_or_trait in " %s %s " % (self._files, self._traits)

    def path(self, file: str) -> str:
        return "weighgate.features.%s.%s" % (self.name, file)

    def load(self, file: str) -> "Any":
        return load(self.path(file))

    def is_on(self, scale: "Any") -> bool:
        return any(scale.get(key) is not None for key in self.keys)

    def is_in(self, config: "Any") -> bool:
        return config.get(self.section) is not None or any(map(self.is_on, config["scales"]))

    def is_left_out(self, board: "Profile | None") -> bool:
        """Of that board's build, for want of room or of hardware."""
        if board is None:
            return False
        named = board.get("leaves_out", []) + board.get("no_room_for", "").split()
        return self.name in named or bool(self.needs and self.needs not in board)


# fmt: off
FEATURES = [
    Feature("platforms", "platforms", "start metrics earlier backup", traits="makes",
            keys="capacity interval motion_band motion_ms filter_ms noise_band watch_balance"),
    Feature("silo_calibration", "silo calibration", "", routes="scales/silo-calibration"),
    Feature("never_empty", "never_empty", "start", keys="never_empty"),
    Feature("weighings", "log of weighings", "start metrics register_map", "weighings", "record",
            "weighings weighings.csv scales/record", traits="may-fail pauses"),
    Feature("setpoints", "set-points", "start metrics register_map mqtt discovery", "setpoints",
            routes="setpoints", most=32, traits="switches pauses"),
    Feature("flow", "rates of flow", "start metrics register_map discovery", keys="flow",
            traits="pauses"),
    Feature("stock", "stock ledgers", "start metrics register_map mqtt discovery backup", "stock",
            "stock", "stock scales/stock scales/stock.csv"),
    Feature("inputs", "inputs", "start", "inputs", most=32, needs="inputs", traits="pauses"),
    Feature("fillers", "fillers", "start metrics register_map mqtt", "fillers", routes="fillers",
            most=4, traits="switches pauses with-weighings"),
    Feature("alarms", "alarms", "start metrics register_map mqtt discovery", "alarms",
            routes="alarms", most=32, traits="switches pauses"),
    Feature("strings", "weight strings", "start", "strings", most=8,
            traits="may-fail warns pauses"),
    Feature("sntp", "time server", "start", "time", traits="may-fail pauses"),
    Feature("mqtt", "MQTT", "start metrics", "mqtt", "deadband", traits="may-fail warns pauses"),
    Feature("mqtt_tls", "TLS", "start", needs="psram_mb", traits="with-mqtt"),
    Feature("mqtt_commands", "commands", "start discovery", traits="with-mqtt"),
    Feature("metrics", "metrics", "", "metrics", routes="metrics"),
    Feature("remote", "blink and restart", "", routes="blink restart"),
    Feature("ota", "updates over the network", "", routes="update", traits="with-remote"),
]
# fmt: on


def having(file: str, board: "Profile | None" = None) -> "list[Feature]":
    return [each for each in FEATURES if each.has(file) and not each.is_left_out(board)]


def find_routes(word: str, gateway: "Any") -> None:
    """Notes the file that serves that word of a path, so that this one can go again."""
    for feature in FEATURES:
        if word in feature._routes.split() and not feature.is_left_out(gateway.platform.board):
            if feature.name in (gateway.paused or ()):
                raise Refusal("paused", "that is paused until set-up mode ends", 503)
            gateway.on_demand.kept[word] = feature.path("routes")
    if word == "instruments" and load("weighgate.families.table").INSTRUMENTS:
        gateway.on_demand.kept[word] = "weighgate.families.routes"
    unload(lambda name: name == __name__)
