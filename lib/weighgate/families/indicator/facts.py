from weighgate.drivers.facts import Facts

_PROTOCOLS = ("toledo", "yaohua-a9", "yaohua-a12", "yaohua-reversed", "yaohua-forward", "ad")

FACTS = Facts(
    "Weight indicator",
    9600,
    (600, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200),
    tuple((each, "8N1 7E1 7O1 8E1 8O1 7N2 8N2", (0, 0)) for each in _PROTOCOLS + ("mt-sics",)),
    own_unit=True,
)
