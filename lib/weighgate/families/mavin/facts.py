from weighgate.drivers.facts import Facts

FACTS = Facts(
    "Mavin DNA1 / DL101",
    19200,
    (2400, 4800, 9600, 19200, 38400, 57600, 115200),
    (("mavin-ascii", "8N1", (0x11, 0x7E)), ("modbus-rtu", "8N1", (0x91, 0xFE))),
    plates=("dna1", "dl101", "mavindna1", "mavindl101"),
    streams="mavin-ascii",
)
