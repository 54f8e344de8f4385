from weighgate.drivers.facts import Facts

FACTS = Facts(
    "Toy transmitter",
    9600,
    (9600, 19200),
    (("modbus-rtu", "8N1", (1, 30)),),
    plates=("toy100",),
    options={"mounting": ("standing", "hanging")},
)
