"""The RS485 ports: which exist, and which is the PLC's."""

from weighgate.config.problems import loose, show
from weighgate.config.section import REQUIRED, Section, alternatives, is_comment, match

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.shapes import PortConfig, Profile


class Ports:
    def __init__(self, board: "Profile | None") -> None:
        self.board = board
        self._names = sorted(board["ports"]) if board else []
        self.settings: dict[str, PortConfig] = {}
        self.plc: str | None = None

    def read_settings(self, top: Section) -> None:
        """The `ports` section."""
        top.values["ports"] = self.settings
        written = top.written.get("ports")
        if not isinstance(written, dict):
            if written is not None:
                top.refuse("ports", 'use an object, like {"rs485_1": {"echo": true}}')
            return
        every = Section(written, list(written), "ports", top.problems)
        for key in sorted(written):
            if is_comment(key):
                continue
            name = self._canonical(key.strip())
            if not name:
                every.note("%s is not a port; %s" % (show(key), self._mend()))
            elif name in self.settings:
                every.note("%s is repeated; keep one" % show(name))
            port = every.section(key, ("echo",))
            echo = port and port.flag("echo")
            if name:
                self.settings[name] = {"echo": bool(echo)}

    def read_use(self, section: Section) -> "str | None":
        """The `port` of a module, or of the RTU slave."""
        if not section.has("port"):
            section.refuse("port", self._mend())
            return None
        written = section.text("port", REQUIRED)
        name = written and self._canonical(written)
        if written and not name:
            section.refuse("port", self._mend())
        if name and name not in self.settings:
            self.settings[name] = {"echo": False}
        return section.keep("port", name)

    def _canonical(self, name: str) -> "str | None":
        if self.board:
            return match(name, self._names)
        # On a PC any device path will do; a board's own names still get their one spelling.
        word = loose(name)
        return "rs485_" + word[5:] if word.startswith("rs485") and word[5:].isdigit() else name

    def _mend(self) -> str:
        if self.board:
            return "on %s use %s" % (self.board["name"], alternatives(self._names))
        return 'use "rs485_1" on a board, or a device such as "/dev/ttyUSB0" on a PC'
