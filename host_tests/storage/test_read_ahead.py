from io import BytesIO

import pytest

from weighgate import read_ahead


@pytest.mark.parametrize("length", [0, 1, 2046, 2047, 2048, 5000])
@pytest.mark.parametrize("ending", [b"", b"\n", b"\n\n\r\nlast", b"\ncut short\xff"])
def test_it_gives_the_files_own_lines(length, ending):
    content = b"x" * length + ending
    assert list(read_ahead.lines(BytesIO(content))) == list(BytesIO(content))
