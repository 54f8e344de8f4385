"""A PLC's command. The command block's scale id is then the alarm's, or 0 for all."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.alarms.bank import Bank

COMMANDS = (30,)
HARMLESS = ()  # a repeat after a restart would acknowledge an alarm that nobody has seen
RESULTS = {"no-such-alarm": 11}


def carry_out(bank: "Bank", command: int, alarm_id: int) -> None:
    bank.acknowledge(alarm_id or None, "plc")
