"""Which cells a platform's doubt is about, so that one of them alone can be calibrated again."""

from weighgate.drivers.state import FORM, VALID
from weighgate.errors import Refusal
from weighgate.features.platforms.calibration.stored import CHANGED, describe, read_before, save

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.platforms.scale import Platform
    from weighgate.scales.scale import Scale
    from weighgate.scales.table import ScaleSite


def cell_changed(platform: "Platform", member: "Scale") -> None:
    """Its counts may now mean something else, to the calibration before as well."""
    platform.changes += 1
    if platform.calibrated:
        platform.cells[platform.members.index(member)].form = CHANGED
        before = read_before(platform)
        for cell in before["cells"] if before else ():
            if cell["member"] == member.id:
                cell["form"] = CHANGED
        save(platform, describe(platform), before)


def accept(site: "ScaleSite", platform: "Platform") -> None:
    """A person has checked it, so each factor holds for its member as it now is."""
    now = describe(platform)
    for cell, entry in zip(platform.cells, now["cells"]):
        member = cell.member
        state = member.unchecked[1] if member.doubt and member.unchecked else member.state
        if not state & VALID:
            raise Refusal("not-valid", "scale %d has no weight, so this is unchecked" % member.id)
        entry["form"] = state & FORM
    save(platform, now, read_before(platform))
    with site.pump:
        for cell, entry in zip(platform.cells, now["cells"]) if platform.calibrated else ():
            cell.form = entry["form"]
        platform.weigh_afresh()
