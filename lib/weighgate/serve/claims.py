"""Who has which registers, coils and discrete inputs. No two may share one.

The core's blocks are here, and a feature's are the `BLOCKS` of its `register_map`. Those of all
features count, configured or not, so that an address means one thing on every site.
"""

from weighgate.ondemand import load, unload
from weighgate.scales.table import MAX_ID
from weighgate.serve.detail_blocks import DETAILS_AT, FLOATS_AT, MODULES_AT, ROW_REGISTERS
from weighgate.serve.image import WEIGHTS_AT
from weighgate.serve.plc_commands import BLOCK_AT, COILS_A_SCALE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.scales.scale import Scale

    Form = tuple[int, str | None]  # decimals and unit

STATUS_BITS = ("valid", "stable", "at zero", "tared", "overload", "starting", "fault", "offline")
_ROWS = {"site": 1, "scale": MAX_ID, "module": 32}


class Block:
    follows = ""  # the block after which it is listed, if not last
    flags: "tuple[str, ...]" = ()  # the names of the bits in a field of the kind "flags"

    def __init__(
        self, name: str, first: int, per: str, size: int, fields: str, tag: str = "", area: str = ""
    ) -> None:
        """`size` addresses for the site, or `per` scale or module. `area` is "coil" or "input".

        Each field is "name:kind", as `register_map` reads them. `tag` goes before a field's name
        in the tag list, where that alone would come twice.
        """
        self.name, self.first, self.per, self.size = name, first, per, size
        self.end = first + size * _ROWS[per]
        self.fields, self.tag, self.area = fields, tag, area

    def form(self, scale: "Scale", row: "bytearray | None") -> "Form | None":
        """Of the weights in this scale's row; None if it has no row."""
        return scale.decimals(), scale.unit()


# fmt: off
CORE = (
    Block("header", 0, "site", WEIGHTS_AT,
          "map version:uint16,heartbeat:uint16,word order check:uint32"),
    Block("weights", WEIGHTS_AT, "scale", 4, "net:weight,status:status,decimals and unit:form"),
    Block("commands", BLOCK_AT, "site", 7,
          "sequence number:uint16,command:uint16,scale id:uint16,argument:int32,"
          "echoed sequence number:uint16,result:uint16", "command_"),
    Block("details", DETAILS_AT, "scale", ROW_REGISTERS,
          "gross:weight,tare:weight,net:weight,net as float:float32,age in ms:uint16,"
          "status:status", "detail_"),
    Block("modules", MODULES_AT, "module", ROW_REGISTERS,
          "state:state,polls in 10 s:uint16,samples:uint32,timeouts:uint32,"
          "checksum errors:uint32,refusals:uint32"),
    Block("coils", 0, "scale", COILS_A_SCALE,
          "zero:coil,tare:coil,clear tare:coil,record:coil", area="coil"),
    Block("floats", FLOATS_AT, "scale", 2, "net:float32", "float_"),
    Block("inputs", 0, "scale", 16, ":input,".join(STATUS_BITS) + ":input", "is_", "input"),
)
# fmt: on
_TABLE = "weighgate.features.table"


def claim_all() -> "list[Block]":
    """ValueError if two overlap."""
    claimed = list(CORE)
    features = load(_TABLE).having("register_map")
    unload(lambda name: name == _TABLE)  # the map's routes would keep its 8 KB
    for feature in features:
        try:
            blocks = feature.load("register_map").BLOCKS
        except ImportError:
            continue  # this board's build lacks it
        for block in blocks:
            names = [each.name for each in claimed]
            claimed.insert(names.index(block.follows) + 1 if block.follows else len(names), block)
    for index, one in enumerate(claimed):
        for other in claimed[:index]:
            if one.area == other.area and one.first < other.end and other.first < one.end:
                raise ValueError(
                    "the blocks %s (%d to %d) and %s (%d to %d) overlap"
                    % (other.name, other.first, other.end - 1, one.name, one.first, one.end - 1)
                )
    return claimed
