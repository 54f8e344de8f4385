"""A technician sets a whole site up from the page, on a plain ESP32. A step that fails raises."""

import json
from collections.abc import Callable

from playwright.sync_api import Locator, Page, Route, expect

from weighgate_tools import sim
from weighgate_tools.fit.sites import Document
from weighgate_tools.rig.esp32 import clients, sites
from weighgate_tools.rig.esp32.board import PATIENCE_S, Esp32
from weighgate_tools.rig.esp32.probe import Memory
from weighgate_tools.rig.esp32.qemu import PEER_ADDRESS
from weighgate_tools.rig.esp32.sites import ask

_SCAN_TIMEOUT_MS = 500  # the most, for a busy host
_CELLS = 4
_PLATFORM = _CELLS + 1
_PATIENCE_S = 4 * PATIENCE_S  # a step may hold a restart
_PATIENCE_MS = 1000 * _PATIENCE_S
# The emulator may take ten times as long as a board, so the page's clock runs at a tenth. It keeps
# real time through a restart, where it is compared with the board's.
_SLOW_CLOCK = """() => {
  const [later, now] = [setTimeout, performance.now.bind(performance)];
  const pace = () => (document.querySelector("dialog[aria-label=Restarting]") ? 1 : 0.1);
  let [lastMs, shownMs] = [0, 0];
  window.setTimeout = (job, delayMs) => later(job, delayMs / (delayMs > 2000 ? 0.1 : pace()));
  performance.now = () => {
    [shownMs, lastMs] = [shownMs + pace() * (now() - lastMs), now()];
    return shownMs;
  };
}"""


class Technician:
    """Agrees whenever the page asks to pause services. `questions` has the words of each time."""

    def __init__(self, board: Esp32, page: Page) -> None:
        self._board, self._page = board, page
        self.questions: list[str] = []
        page.set_default_timeout(_PATIENCE_MS)
        page.evaluate(_SLOW_CLOCK)
        page.add_locator_handler(page.get_by_role("dialog", name="Pause for set-up?"), self._agree)
        again = page.get_by_role("dialog", name="Restart in set-up mode?")
        page.add_locator_handler(again, lambda dialog: self._press("Restart", dialog))
        page.route("**/api/scan", _scan_patiently)

    def scan(self) -> None:
        wire = self._board.wire
        with wire.lock:
            wire.modules.append(sim.create(wire.modules[0].model))
        self._open("setup/modules")
        self._field("How far").select_option(index=0)
        self._press("Scan")
        self._see("The scan is done")
        expect(self._page.locator("main")).to_contain_text("Found 1 module.")
        with wire.lock:
            wire.modules.pop()

    def save(self) -> None:
        self._open("setup/scales")
        self._field("Name of #1").fill("Flour")
        self._press("Save")
        self._see("This site fits the board")
        self._press("Save and restart")
        self._see("Saved. The gateway is running again.")
        sites.wait_until_valid(self._board)
        _require(ask(self._board, "GET", "/api/scales/1")["name"], "Flour")

    def change_parameter(self) -> None:
        """Decimals: of all writes this loads the most, since it must store a doubt."""
        self._open("modules/module-1/parameters")
        decimals = self._field("Decimals")
        is_list = decimals.evaluate("node => node.tagName") == "SELECT"
        decimals.select_option(label="1") if is_list else decimals.fill("1")
        self._press("Write")
        self._press("Close", self._page.get_by_role("dialog", name="Written"))

    def calibrate_module(self) -> None:
        self._put(0)
        self._open("scales/1/calibration")
        self._press("Start")
        self._press("Start", self._page.get_by_role("dialog"))
        self._press("It is empty: set zero")
        self._page.get_by_label("Known weight").fill("400")
        self._put(4000)
        self._press("It is on: set span")
        self._press("Finish")
        self._see("Flour is calibrated")
        self._put(1000)
        self._await_net(1, 100)

    def calibrate_platform(self) -> None:
        """By its corners. Cell 1 has been calibrated to read a tenth of what the others do."""
        self._put(0, 0, 0, 0)
        self._open(f"scales/{_PLATFORM}/calibration")
        self._press("Start")
        self._press("It is empty")
        self._page.get_by_label("Known weight").fill("4000")
        for cell in range(_CELLS):
            expect(self._page.locator(".deck .next")).to_contain_text(
                f"#{cell + 1} ", timeout=_PATIENCE_MS
            )
            self._put(*(2800 if each == cell else 400 for each in range(_CELLS)))
            self._press("It is over this cell")
        self._press("Finish")
        self._press("Finish", self._page.get_by_role("dialog"))  # cell 1 is meant to be so far out
        self._put(500, 500, 500, 500)
        self._await_net(_PLATFORM, 2000)

    def hand_over(self) -> None:
        """All services run again, a PLC reads what HTTP gives, and a tare has room."""
        if "set_up_mode" in ask(self._board, "GET", "/api/status"):
            self._press("End set-up mode")
            self._see("Everything is running again.")
        self._open("scales")
        self._put(*[500] * sum(len(module.cells) for module in self._board.wire.modules))
        sites.wait_until_valid(self._board)
        with clients.plc(self._board) as plc:
            net = ask(self._board, "GET", "/api/scales/1")["net"]
            _require(clients.read_weights(plc, 1), [10 * net])
            last_id = ask(self._board, "GET", "/api/scales")["scales"][-1]["id"]
            _require(ask(self._board, "POST", f"/api/scales/{last_id}/tare")["net"], 0)

    def steps(self, has_platform: bool) -> list[Callable[[], None]]:
        first = [self.scan, self.save, self.change_parameter, self.calibrate_module]
        return [*first, *[self.calibrate_platform] * has_platform, self.hand_over]

    def _agree(self, dialog: Locator) -> None:
        self.questions.append(dialog.inner_text())
        self._press("Pause", dialog)

    def _open(self, view: str) -> None:
        self._page.goto(f"{self._board.url}/#/{view}")

    def _field(self, label: str) -> Locator:
        caption = self._page.get_by_text(label, exact=True)
        return self._page.locator("label").filter(has=caption).locator("input, select")

    def _press(self, label: str, scope: Locator | None = None) -> None:
        (scope or self._page).get_by_role("button", name=label, exact=True).click()

    def _see(self, words: str) -> None:
        expect(self._page.get_by_text(words).first).to_be_visible(timeout=_PATIENCE_MS)

    def _put(self, *loads: int) -> None:
        """In counts, on the first scales."""
        wire = self._board.wire
        with wire.lock:
            for cell, counts in zip((it for module in wire.modules for it in module.cells), loads):
                cell.load = counts

    def _await_net(self, scale_id: int, net: int) -> None:
        def reads_so() -> bool:
            self._page.wait_for_timeout(500)  # the page's requests go on only during a call to it
            return bool(ask(self._board, "GET", f"/api/scales/{scale_id}")["net"] == net)

        self._board.wait_until(reads_so)


def set_up(document: Document, release: str) -> Memory:
    """All the steps. Returns the memory as it is in the end, with every service running."""
    config = sites.with_servers(document)
    for module in config["modules"]:
        module["address"] += _CELLS  # the factory's is for the module that the scan finds
    if "mqtt" in config:
        config["mqtt"] = {"host": PEER_ADDRESS}  # no broker is there, so it keeps trying
    with sites.start(config, release) as board:
        board.wait_for_http(_PATIENCE_S)
        sites.wait_until_valid(board)
        with clients.open_page(board) as (page, _):
            technician = Technician(board, page)
            for step in technician.steps(any("sum" in each for each in config["scales"])):
                step()
                _require(board.wait_for_http()["restart_cause"], None)
        _require([words for words in technician.questions if "Modbus TCP" not in words], [])
        return board.memory()


def _scan_patiently(route: Route) -> None:
    wishes = route.request.post_data_json
    route.continue_(post_data=wishes and json.dumps(wishes | {"timeout_ms": _SCAN_TIMEOUT_MS}))


def _require(found: object, wanted: object) -> None:
    if found != wanted:
        raise AssertionError(f"expected {wanted!r}, and found {found!r}")
