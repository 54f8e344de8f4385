"""Zero, tare and record, from a person or from a master. Each must run once."""

from weighgate_tools.soak.sites.board import CUT_OFF
from weighgate_tools.soak.sites.finding import Finding
from weighgate_tools.soak.sites.masters import BUSY, COILS, COMMANDS, DONE, UNKNOWN, Master
from weighgate_tools.soak.sites.plan import KG_A_UNIT, in_unit
from weighgate_tools.soak.sites.site import Site
from weighgate_tools.soak.sites.truth import narrow

_CYCLES = 80
_CYCLE_MS = 200
_PULSE_MS = 3200  # zeros that follow a command sooner end a pulse, and are no STOP


def command(site: Site, key: int, name: str, way: str = "HTTP") -> bool | None:
    """Whether it was done; None if nobody can tell. `way` is HTTP, block or coil."""
    truth, dice = site.truth, site.dice
    belief, preset_kg = truth.beliefs[key], dice.choice((1, 4, 7))
    values: set = truth.meanings(key) if name == "zero" else belief.tares
    before = set(values)
    outcomes: dict[str, set] = {
        "zero": truth.after_zero(key),
        "tare": truth.after_tare(key),
        "preset-tare": {preset_kg},
        "clear-tare": {0.0},
        "record": before,
    }
    after = outcomes[name]
    values |= after
    if name == "record":
        site.audit()
        site.ledger.asked = key
    is_due = site.view.is_valid(key) and not site.is_troubled
    if way == "HTTP":
        body = {"tare": in_unit(preset_kg, site.plan.scales[key].unit)}
        status = site.on_scale(name, key, name, body if name == "preset-tare" else None)
        done = None if status in (CUT_OFF, 504) else status < 300
    else:
        master = dice.choice([each for each in site.masters if not each.is_stopped])
        site.saves += 3
        way = way if name in COILS else "block"
        site.note(f"{name} by {way}", f"{master.name}, scale {site.plan.scales[key].id}")
        if way == "coil":
            done = _by_coil(
                site,
                master,
                key,
                name,
                is_due and _is_possible(site, key, name) and not site.wants_restart(),
            )
        else:
            done = _by_block(site, master, key, name, preset_kg)
    if done is not None:
        narrow(values, after if done else before)
    if name == "zero" and done is not False:
        belief.is_doubted = False
    if name == "record":
        site.audit()
        if done and site.ledger.asked is not None:
            raise Finding("a weighing is not in the log", site.story[-1])
        site.ledger.asked = None
    if done is False and is_due and _is_possible(site, key, name) and not site.wants_restart():
        raise Finding("refused without cause", site.story[-1])
    return done


def _is_possible(site: Site, key: int, name: str) -> bool:
    """A zero has its range, and an EH-TR010 takes no negative tare."""
    cell = site.plan.scales[key].cell
    if name == "tare" and cell and cell.keeps_own_tare():
        return min(site.truth.grosses(key)) >= 0
    return name != "zero"


def _by_block(site: Site, master: Master, key: int, name: str, preset_kg: int) -> bool | None:
    scale, row = site.plan.scales[key], site.view.rows[key]
    counts = round(preset_kg / KG_A_UNIT[scale.unit] * 10 ** (row["decimals"] or 0))
    numbers = [each.words[0] for each in site.masters]
    number = 1 + max([(master.result() or (0, 0))[0], *numbers])
    master.words = (number, COMMANDS[name], scale.id, counts if name == "preset-tare" else 0)
    boots = site.board.boots
    for _ in range(_CYCLES):
        master.cycle()
        site.board.run(_CYCLE_MS)
        taken, result = master.result() or (0, BUSY)
        if taken == number and result != BUSY:
            break
    else:
        if boots == site.board.boots:
            raise Finding("a command got no result", master.words)
        result = UNKNOWN
    site.story[-1] += f", {master.words}: result {result}"
    if result != DONE and site.is_troubled:  # the gateway may have had no way to note it
        master.drop_command()
    return None if result == UNKNOWN or boots != site.board.boots else result == DONE


def _by_coil(site: Site, master: Master, key: int, name: str, is_due: bool) -> bool | None:
    """A coil has no result, and stays held unless the press may have gone unnoted."""
    master.press(site.plan.scales[key].id, name)
    for _ in range(_CYCLES):
        site.board.run(_CYCLE_MS)
        if not master.is_pressed():
            break
    if site.is_troubled:
        master.release()
    return True if is_due else None


def _some_way(site: Site) -> str:
    ways = ("HTTP", "HTTP", "block", "block", "coil")
    is_running = site.has_masters and not all(each.is_stopped for each in site.masters)
    return site.dice.choice(ways) if is_running else "HTTP"


def tare(site: Site) -> None:
    key = site.dice.choice(site.plan.in_use())
    name = site.dice.choice(("tare", "tare", "tare", "preset-tare", "clear-tare"))
    command(site, key, name, _some_way(site) if site.view.is_valid(key) else "HTTP")


def record(site: Site) -> None:
    command(site, site.dice.choice(site.plan.in_use()), "record", _some_way(site))


def zero(site: Site) -> None:
    """On some dirt, which is now and then swept off before a tare: that one is negative."""
    key = site.dice.choice([it for it in site.plan.in_use() if site.plan.scales[it].kind != "sum"])
    if not site.view.is_valid(key):
        return
    cells = site.plan.cells(key)
    site.put(dict.fromkeys(cells, 0) | {cells[0]: site.dice.choice((0.4, 0.8))})
    site.wait_for_samples()
    if command(site, key, "zero", _some_way(site)) and site.dice.below(2):
        site.put({cells[0]: 0})
        site.wait_for_samples()
        command(site, key, "tare")


def spend_ration(site: Site) -> None:
    keys = [key for key in site.plan.in_use() if site.view.is_valid(key)]
    keys = [key for key in keys if site.plan.scales[key].kind != "channel"]
    for turn in range(36 if keys else 0):
        command(site, site.dice.choice(keys[:2]), "preset-tare" if turn % 2 else "tare")
    if site.dice.below(2):
        site.note("power cut")
        site.board.power_cycle()


def stop_or_run(site: Site) -> None:
    stopped = [each for each in site.masters if each.is_stopped]
    master = site.dice.choice(stopped or site.masters)
    master.release()
    for _ in range(site.dice.between(1, 1 if stopped else 2)):
        if not master.is_stopped:
            site.board.run(_PULSE_MS)
        master.is_stopped = not master.is_stopped
        site.note("STOP" if master.is_stopped else "RUN", f"{master.name}, {master.words}")
        master.cycle()
        site.board.run(4 * _CYCLE_MS)
    site.audit()
