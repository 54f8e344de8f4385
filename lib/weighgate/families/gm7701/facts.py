from weighgate.drivers.facts import Facts

FACTS = Facts(
    "GM7701",
    38400,
    (19200, 38400, 57600, 115200),
    (
        ("gm-sp1", "7E1 7O1 7N2 8N1", (1, 99)),
        ("modbus-rtu", "8E1 8O1 8N1 8N2", (1, 99)),
        ("modbus-ascii", "7E1 7O1 7N2", (1, 99)),
    ),
    complaints=(("gm-sp1", 1), ("modbus-rtu", 8), ("modbus-ascii", 8)),
    pauses_port=True,
)
