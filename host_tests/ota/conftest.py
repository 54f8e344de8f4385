from contextlib import closing

import pytest

from support import ota
from support.firmware import need_micropython
from support.ram_board import RamBoard


@pytest.fixture
def board():
    need_micropython()
    with closing(RamBoard()) as board:
        yield board


@pytest.fixture
def site(board):
    return ota.OnTheNetwork(board, ota.version("old"))
