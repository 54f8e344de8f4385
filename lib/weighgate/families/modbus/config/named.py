"""The maps that have a name. Each was read from its maker's manuals, and none has been tried."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

MAPS: "dict[str, dict[str, Any]]" = {
    "laumas": {
        "title": "Laumas",
        "function": 3,
        "most_registers": 32,
        "gross": {"register": 7, "type": "uint32"},
        # The low byte counts the divisions 100, 50, 20, 10, 5 and so on, down to 0.0001.
        "decimals": {
            "register": 13,
            "bits": [0, 1, 2, 3, 4, 5, 6, 7],
            "table": [0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 4],
        },
        "negative": {"register": 6, "bits": [7]},
        "stable": {"register": 6, "bits": [11]},
        "overload": {"register": 6, "bits": [2, 3, 4]},
        "fault": {"register": 6, "bits": [0, 1]},
        "zero": [{"register": 5, "value": 0}, {"register": 5, "value": 8}],
    },
    # These registers do not hold its decimals, so a map that is like this one must give them.
    "dini-argeo": {
        "title": "Dini Argeo DGT",
        "function": 4,
        "gross": {"register": 0, "type": "uint32"},
        "negative": {"register": 4, "bits": [1]},
        "stable": {"register": 4, "bits": [2]},
        "overload": {"register": 4, "bits": [3, 4]},
        "zero": [{"register": 0, "value": 0}, {"register": 0, "value": 1}],
    },
}
