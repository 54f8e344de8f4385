"""One simulated module with its moving loads, and a record of what it really held."""

from weighgate_tools.sim.gm7701 import Gm7701
from weighgate_tools.sim.tr010 import Tr010

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate_tools.sim.module import Module
    from weighgate_tools.soak.dice import Dice

    Weight = tuple[int, int, bool]  # net counts, decimals, stable

_RECORDS = 8
_LARGEST_STEP = 40
_JUMP_ONE_IN = 200
_WORD_ORDERS = ("CDAB", "BADC", "DCBA")


class Station:
    """The loads move after every request, so a reply to an earlier one shows as stale."""

    def __init__(self, name: str, module: "Module", dice: "Dice") -> None:
        self.name = name
        self.module = module
        self.requests_seen = 0
        self.lost_tare = False  # with its power, and nobody has seen to that yet
        self._dice = dice
        self._channels = range(1, len(module.cells) + 1)
        # Text protocols carry six digits, and a sum must stay within 32 bits.
        self._largest_load = 900_000 if module.protocol != "modbus-rtu" else 30_000
        self._records: "list[tuple[int, list[Weight | None]]]" = [(-1, [])] * _RECORDS
        self.change_settings()

    def change_settings(self) -> None:
        """As if it were replaced by another: only while its power is off."""
        module, dice = self.module, self._dice
        for channel in self._channels:
            module.set_decimals(dice.below(4), channel)
            module.set_load(dice.between(-self._largest_load, self._largest_load), channel)
        if isinstance(module, Tr010) and module.tare:
            self.lost_tare = True
        if isinstance(module, Gm7701):
            module.low_byte_first = bool(dice.below(2))
            module.low_byte_order = dice.choice(_WORD_ORDERS)

    def gave_sample(self, now_us: int) -> None:
        self.requests_seen = self.module.requests
        self._records.pop()
        self._records.insert(0, (now_us, [self._weight(channel) for channel in self._channels]))
        for cell in self.module.cells:
            roll = self._dice.below(_JUMP_ONE_IN * 2 * _LARGEST_STEP)
            if roll < 2 * _LARGEST_STEP:
                cell.load = self._dice.between(-self._largest_load, self._largest_load)
                if isinstance(self.module, Tr010):
                    self.module.tare = self._dice.between(1, 999)
            else:
                cell.load += roll % (2 * _LARGEST_STEP) - _LARGEST_STEP or _LARGEST_STEP
            cell.stable = roll % 7 != 0

    def last_held_us(self, channel: int, weight: "Weight") -> "int | None":
        """The time of the latest request at which the channel had this weight."""
        # An indicator's weight may be called moving to be safe, and the A9 frame does not say.
        may_differ = self.module.model == "indicator" and not weight[2]
        compared = 2 if may_differ or self.module.protocol == "yaohua-a9" else 3
        for time_us, weights in self._records:
            held = weights and weights[channel - 1]
            if held and held[:compared] == weight[:compared]:
                return time_us
        return None

    def last_weight(self, channel: int) -> "Weight | None":
        weights = self._records[0][1]
        return weights[channel - 1] if weights else None

    def _weight(self, channel: int) -> "Weight | None":
        module = self.module
        cell = module.cells[channel - 1]
        if cell.condition != "ok" or module.starting(channel):
            return None
        tare = module.tare if isinstance(module, Tr010) else 0
        return module.held(channel) - tare, cell.decimals, cell.stable
