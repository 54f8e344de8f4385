"""The `weighgate` command itself, talking to a Board and waiting on its clock."""

import io
from collections.abc import Callable
from contextlib import nullcontext, redirect_stdout
from functools import cache
from unittest.mock import patch

from weighgate_tools import cli, client
from weighgate_tools.errors import UserError
from weighgate_tools.soak.sites.board import CUT_OFF, Board

_parser = cache(cli.build_parser)


def weighgate(
    board: Board, *words: str, meanwhile: Callable[[], None] = lambda: None
) -> str | None:
    """What it prints; None if it fails. `meanwhile` is called before each request."""

    def exchange(method: str, path: str, body: bytes | None, timeout_s: float) -> tuple[int, bytes]:
        meanwhile()
        status, answer = board.exchange(method, path, body or b"")
        if status == CUT_OFF:
            raise client.Unreachable("the connection broke off")
        return status, answer

    def sleep(duration_s: float) -> None:
        end_us = board.clock.now_us + 1e6 * duration_s
        while not board.run(max(end_us - board.clock.now_us, 0) / 1000):
            pass

    arguments = _parser().parse_args(words)
    with (
        patch.object(client, "connect", lambda _: nullcontext(client.Client(exchange))),
        patch("time.sleep", sleep),
        patch("time.monotonic", lambda: board.clock.now_us / 1e6),
        redirect_stdout(io.StringIO()) as printed,
    ):
        try:
            return None if arguments.run(arguments) else printed.getvalue()
        except UserError:
            return None
