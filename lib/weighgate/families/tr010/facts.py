from weighgate.drivers.facts import Facts

FACTS = Facts(
    "EH-TR010",
    9600,  # assumed: the manual does not say
    (600, 1200, 2400, 4800, 9600, 14400, 19200, 28800)
    + (38400, 57600, 76800, 96000, 115200, 160000, 200000, 250000),
    (("modbus-rtu", "8N2 8O1 8E1 8N1", (1, 247)),),
    own_unit=True,
    plates=("ehtr010",),
)
