from weighgate.drivers.facts import Facts

FACTS = Facts(
    "SJ-101T",
    38400,
    (9600, 14400, 19200, 38400),
    (("modbus-rtu", "8N1 8O1 8E1", (1, 99)),),
    channels=10,
    options={"status_bits": ("commands", "table")},
    reset_baud=9600,  # after its RESET pin was grounded
)
