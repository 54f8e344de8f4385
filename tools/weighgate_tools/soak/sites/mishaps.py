"""What befalls a site: power cuts, a full flash and damaged files."""

from collections.abc import Callable
from pathlib import Path

from weighgate_tools.soak.dice import Dice
from weighgate_tools.soak.sites.cells import Meaning
from weighgate_tools.soak.sites.site import Site

DAMAGES = ("deleted", "emptied", "cut short", "garbled", "of another shape")


def cut_power(site: Site) -> None:
    site.note("power cut")
    site.board.power_cycle()


def cycle_module(site: Site) -> None:
    """It may forget its zero, and an EH-TR010 does forget its tare."""
    module, with_gateway = site.dice.choice(site.modules), not site.dice.below(3)
    site.note("module's power cut", module.model + " with the gateway" * with_gateway)
    module.power_on(site.board.clock.now_us)
    for cell in site.cells:
        if cell.module is module:
            cell.meanings |= {Meaning(gain) for gain, _ in cell.meanings}
    for key, scale in site.plan.scales.items():
        if scale.cell and scale.cell.module is module and scale.cell.keeps_own_tare():
            site.truth.excuse(key)
    if with_gateway:
        site.board.power_cycle()
    site.board.run(module.startup_us / 1000)
    site.changed_us = site.board.clock.now_us


def spoil(path: Path, damage: str, dice: Dice) -> None:
    content = path.read_bytes()
    at = dice.below(len(content) or 1)
    if damage == "deleted":
        path.unlink()
    elif damage == "garbled":
        path.write_bytes(content[:at] + dice.noise(4) + content[at + 4 :])
    else:
        path.write_bytes({"emptied": b"", "cut short": content[:at]}.get(damage, b"[1]\n"))


def damage_file(site: Site) -> None:
    def damage() -> None:
        if files := site.board.data_files():
            path, how = site.dice.choice(files), site.dice.choice(DAMAGES)
            site.note("damage", f"{path.name} is {how}")
            spoil(path, how, site.dice)

    site.board.power_cycle(damage)
    site.excuse_lost_memory()
    site.backups = [each for each in site.backups if not each.hides_a_calibration()]
    site.truth.excused_setpoints |= site.plan.setpoints.keys()
    site.truth.alarm_waits_on = None
    site.ledger.orphan()


def in_trouble(site: Site, task: Callable[[Site], None]) -> None:
    """Do `task` with a full flash, or lose the power at one of its writes."""
    disk, is_full = site.board.disk, bool(site.dice.below(2))
    trouble = "writes fail" if is_full else "the power is cut in a write"
    site.note(trouble)
    site.is_troubled, failures = True, disk.failures
    disk.is_full = is_full
    disk.changes_until_cut = None if is_full else site.dice.below(site.dice.choice((3, 6, 20)))
    task(site)
    disk.is_full, disk.changes_until_cut, site.is_troubled = False, None, False
    site.story.append(f"   that is over, after {disk.failures - failures} failed")
    if disk.failures == failures:
        return
    site.doing = "failed writes" if is_full else "a power cut in a write"
    site.truth.excuse_all()
    if is_full and site.dice.below(2):
        site.board.run(site.dice.choice((0, 2500)))
        cut_power(site)
