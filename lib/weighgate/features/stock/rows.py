"""Rows of whole numbers, packed so that a year fits a small heap.

A number is folded to be positive (0, -1, 1, -2, ...) and written seven bits to a byte, the lowest
first. The top bit says that more follow.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence


class Rows:
    def __init__(self, width: int, count: int = 0, size_bytes: int = 0) -> None:
        self.width, self.count, self.data = width, count, bytearray(size_bytes)

    def append(self, row: "Sequence[int]") -> None:
        for number in row:
            number = 2 * number if number >= 0 else -2 * number - 1
            while number > 0x7F:
                self.data.append(number & 0x7F | 0x80)
                number >>= 7
            self.data.append(number)
        self.count += 1

    def keep_last(self, count: int) -> None:
        at, numbers = 0, (self.count - count) * self.width
        if numbers > 0:
            while numbers:
                numbers -= self.data[at] < 0x80
                at += 1
            self.count, self.data[:at] = count, b""

    def take(self) -> "Rows":
        """All of them, to be put back changed."""
        taken = Rows(self.width, self.count)
        taken.data, self.data, self.count = self.data, taken.data, 0
        return taken

    def __iter__(self) -> "Iterator[list[int]]":
        row: list[int] = []
        number = bits = 0
        for byte in self.data:
            number |= (byte & 0x7F) << bits
            bits += 7
            if byte < 0x80:
                row.append(-(number + 1 >> 1) if number & 1 else number >> 1)
                number = bits = 0
                if len(row) == self.width:
                    yield row
                    row = []
