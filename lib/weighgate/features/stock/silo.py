"""One scale's ledger at work: it takes the samples, sets a zero apart, and writes the file."""

from weighgate import storage
from weighgate.compat import const
from weighgate.drivers.state import DECIMALS_SHIFT, FORM, VALID
from weighgate.features.stock.archive import SELDOM, Archive
from weighgate.features.stock.book import OFF, SHIFT, Book
from weighgate.features.stock.detector import Detector, median
from weighgate.features.stock.zone import HOUR_S
from weighgate.ondemand import load
from weighgate.scales.decimal_text import parse
from weighgate.scales.scale import TARE_LOST

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.features.stock.shapes import Owner, StockConfig
    from weighgate.features.stock.zone import Zone
    from weighgate.scales.scale import Scale

MOST_TENTHS = const(9999)  # of days left, for a silo that is not drawn from
_ENOENT = const(2)
_AFTER_SHIFT_MS = const(500)  # a module may report a zero done before its weight shows it
_RETRY_S = const(60)
_MOST_UNSAVED = const(24)
_HOURS_A_SPARE_WRITE = const(6)  # for heavy use
_MOST_SPARE_HOURS = const(72)
_JUMP_S = const(60)


class Silo:
    holds = 0  # zeroes and the like that are under way: see `scales.shifting`
    shifted = False  # one has begun or ended since the last look
    calibrations: "tuple[str, ...]" = ()  # the keys of its platforms in the gateway's jobs
    is_under_test = False  # one of those may bear test weights
    problem: "str | None" = None  # why its file is behind
    _spare_hours = _MOST_SPARE_HOURS
    _pause_s = 1  # after a failed write; it doubles, since most failures pass at once
    is_stopped = False  # its file must be left alone

    def __init__(
        self, scale: "Scale", settings: "StockConfig", zone: "Zone", path: str, owner: "Owner"
    ) -> None:
        self.scale, self.zone, self.path, self.owner = scale, zone, path, owner
        self._settings = settings
        self.sample_ms = min(max(settings["settle_ms"] // 120, 50), 5000)
        self.epoch_s = 0  # plus the book's `run_s`, this is the time; 0 while that is not known
        self.take_up(Archive())

    def take_up(self, archive: Archive) -> None:
        """Go on from this file, as after a restart."""
        head = archive.head
        self.book = book = Book(head.get("book"))
        self.detector = Detector(book, self._settings["settle_ms"], head.get("detector"))
        self.form, self.decimals = head.get("form"), head.get("decimals", 0)
        self.weight = head.get("weight", 0)  # the median of the latest samples
        self.is_shifting = head.get("shifted", False)  # until a weight shows by how much
        self._saved_epoch_s, self.epoch_s = head.get("epoch_s", 0), 0
        self._started_s = self._due_s = self._retry_s = book.run_s
        self._latest: list[int] = []
        self._calm_ms = self._part_ms = 0
        self.is_unsaved = False
        self._note_filed(archive)
        self._set_limits()

    def _set_limits(self) -> None:
        detector, settings = self.detector, self._settings
        detector.delivery_above = max(self._counts(settings["delivery_above"]), 1)
        detector.use_above = detector.delivery_above // 4
        if "use_above" in settings:
            detector.use_above = self._counts(settings["use_above"])

    def _counts(self, text: str) -> int:
        counts, decimals = parse(text)
        return counts * 10**self.decimals // 10**decimals

    def follow(self, scale: "Any", gross: int, tare: int, state: int) -> None:
        """In the wire's context, for the scale and all that it adds up."""
        if not state & VALID and (
            scale.doubt and scale.doubt != TARE_LOST or scale.module and scale.diverted
        ):
            self.shifted = True

    def take(self, gross: int, state: int, after_ms: int, unix_s: int) -> None:
        """One sample, or the lack of one. `unix_s` is 0 while the time is not known."""
        book, detector = self.book, self.detector
        self._part_ms += after_ms
        book.run_s += self._part_ms // 1000
        self._part_ms %= 1000
        if unix_s and abs(unix_s - book.run_s - self.epoch_s) > _JUMP_S:
            self._set_time(unix_s)
        was_waiting, lines = detector.is_waiting, len(book.lines)
        self._calm_ms = min(self._calm_ms + after_ms, _AFTER_SHIFT_MS + 1)
        self.note_shift()
        weight = None
        if state & VALID and self._calm_ms > _AFTER_SHIFT_MS * self.is_shifting:
            weight = self._weigh(gross, state & FORM)
        else:
            self._latest = []
        if book is not self.book or book.opening is None:
            return
        # A zero is over in seconds, so the detector goes on as if nothing had been.
        if not (self.is_shifting and state & VALID and weight is None):
            detector.take(weight, after_ms)
        if detector.is_waiting and not was_waiting:
            self.is_unsaved = self.is_unsaved or not detector.unseen  # a delivery has begun
        if len(book.lines) > lines:
            self._retry_s = 0  # an earlier failure must not keep a delivery from the flash
        is_due = book.run_s >= self._due_s and weight is not None and not detector.unseen
        if is_due or len(book.lines) > lines:
            self._spare_hours = min(self._spare_hours + is_due, _MOST_SPARE_HOURS)
            self._end_step()
        elif book.step[1] >= detector.delivery_above and self._spare_hours >= _HOURS_A_SPARE_WRITE:
            self._spare_hours -= _HOURS_A_SPARE_WRITE  # a cut might set it off against a delivery
            self._end_step()

    def note_shift(self) -> None:
        if self.shifted:
            self.shifted, self._calm_ms, self._latest = self.holds > 0, 0, []
            if not self.is_shifting and self.book.opening is not None:
                self.is_shifting = self.is_unsaved = True

    def _set_time(self, unix_s: int) -> None:
        book, epoch_s = self.book, unix_s - self.book.run_s
        if self._saved_epoch_s and not self.epoch_s:
            off_s = max(epoch_s - self._saved_epoch_s, 0)
            book.spans[-1][0] += off_s
            if self.detector.unseen & OFF:
                self.detector.waited_ms += 1000 * off_s
        self.epoch_s, self._due_s = epoch_s, book.run_s

    def _weigh(self, gross: int, form: int) -> "int | None":
        """In the book's counts. None until it is known what the weight has to be compared with."""
        book = self.book
        if form != self.form:
            if book.opening is not None:
                self._reform(form)
                return None
            self.form, self.decimals, self._latest = form, form >> DECIMALS_SHIFT & 15, []
            self._set_limits()
        gross *= 10 ** (self.decimals - (form >> DECIMALS_SHIFT & 15))
        self._latest = latest = self._latest[-2:] + [gross]
        if len(latest) < 3 and (self.is_shifting or book.opening is None):
            return None
        before, self.weight = self.weight, median(latest)
        if book.opening is None:
            book.opening, book.step_s = self.weight, book.run_s
        elif self.is_shifting:
            if self.weight != before:
                book.add_line(SHIFT, self.weight - before)
                self.detector.shift(self.weight - before)
            self.is_shifting, self.is_unsaved = False, True
        return gross

    def _reform(self, form: int) -> None:
        """Only a ledger that is stored in its new form goes on."""
        self._latest = []
        if self.book.run_s >= self._retry_s:
            self._retry_s = self.book.run_s + _RETRY_S
            archive = self.archive(True)
            load(SELDOM).reform(archive, form)
            self.replace(archive)

    def replace(self, archive: Archive) -> None:
        storage.replace_file(self.path, archive.chunks())
        self.take_up(archive)

    def _end_step(self) -> None:
        book = self.book
        book.end_step()
        self.is_unsaved = True
        if len(book.steps) > _MOST_UNSAVED:  # the flash has failed for a day; the totals stay right
            first = book.steps.pop(0)
            book.steps[0] = [a + b for a, b in zip(first[:4], book.steps[0])] + [1]
            book.lines = book.lines[-_MOST_UNSAVED:]
        now_s = self.epoch_s + book.run_s
        due_s = now_s - now_s % HOUR_S + HOUR_S
        if self.epoch_s:
            due_s = min(due_s, self.zone.start_s(self.zone.day(now_s) + 1))
        self._due_s = due_s - self.epoch_s

    def archive(self, up_to_now: bool = False) -> Archive:
        """The file with all that has been booked since; `up_to_now` ends a step for that."""
        book = self.book
        if book.opening is None:
            return Archive()
        if up_to_now and any(book.step):
            self._end_step()
        try:
            with open(self.path, "rb") as file:
                archive = Archive(file)
        except ValueError:
            archive = Archive()  # its days are lost, and the totals go on
        except OSError as error:
            if error.errno != _ENOENT:
                raise
            archive = Archive()
        archive.add(book, self.zone, self.epoch_s, self._started_s)
        archive.head.update(self.owner)
        archive.head.update(
            name=self.scale.name,
            form=self.form,
            decimals=self.decimals,
            weight=self.weight,
            shifted=self.is_shifting,
            epoch_s=self.epoch_s or self._saved_epoch_s,
            book=book.saved(),
            detector=self.detector.saved(),
        )
        return archive

    def wants_saving(self) -> bool:
        return self.is_unsaved and self.book.run_s >= self._retry_s

    def save(self) -> None:
        book = self.book
        self._retry_s = book.run_s + self._pause_s
        self._pause_s = min(2 * self._pause_s, _RETRY_S)
        archive = self.archive(True)
        storage.replace_file(self.path, archive.chunks())
        book.steps, book.lines = [], []
        self.is_unsaved, self._retry_s, self._pause_s = False, 0, 1
        self._note_filed(archive)

    def _note_filed(self, archive: Archive) -> None:
        head = archive.head
        self.delivered_s, self._today_ends_s = head["delivered_s"], 0
        if self.epoch_s and head["day"] is not None:
            self._used_before_today = self.book.used - head["today"][0]
            self._today_ends_s = self.zone.start_s(head["day"] + 1) - self.epoch_s

    def used_today(self) -> "int | None":
        is_known = self.book.run_s < self._today_ends_s and self.is_watching()
        return self.book.used - self._used_before_today if is_known else None

    def is_watching(self) -> bool:
        """Whether the book is up to date."""
        return bool(self._latest and self.scale.state & VALID) and not (
            self.is_shifting or self.detector.unseen
        )

    def is_delivering(self) -> bool:
        return self.detector.is_waiting and self.is_watching()

    def present_weight(self) -> "int | None":
        """In the book's counts. It need not wait for the book."""
        scale = self.scale
        if not scale.state & VALID or scale.state & FORM != self.form:
            return None
        return scale.gross * 10 ** (self.decimals - scale.decimals())

    def days_left_tenths(self) -> "int | None":
        weight, use_a_day = self.present_weight(), self.book.use_a_day
        if weight is None or use_a_day is None:
            return None
        if self._latest and not self.is_shifting:
            weight = self.weight  # which no gust moves
        if weight <= 0:
            return 0
        return min(10 * weight // use_a_day, MOST_TENTHS) if use_a_day else MOST_TENTHS
