"""What browsers, curl and .NET send besides the request itself."""

import asyncio

import pytest

from support.world import TOKEN


class Client:
    """Sends `body` only after "100 Continue"."""

    def __init__(self, head, body=b"", piece_bytes=512):
        self.unread, self.body, self.written, self.piece_bytes = head, body, b"", piece_bytes

    async def read(self, count):
        count = min(count, self.piece_bytes)
        chunk, self.unread = self.unread[:count], self.unread[count:]
        return chunk

    def write(self, data):
        self.written += data
        if data == b"HTTP/1.1 100 Continue\r\n\r\n":
            self.unread += self.body

    async def drain(self):
        await asyncio.sleep(0)

    def ask(self, world):
        world.wait(world.gateway.serve_http(self, self, False))
        return [line[9:12] for line in self.written.split(b"\r\n") if line.startswith(b"HTTP/")]


@pytest.mark.parametrize("token, statuses", [(TOKEN, [b"100", b"200"]), ("wrong", [b"401"])])
def test_expect_100_continue(plant, token, statuses):
    head = f"POST /api/scales/1/preset-tare HTTP/1.1\r\nAuthorization: Bearer {token}\r\n"
    head += "Expect: 100-continue\r\nContent-Length: 10\r\n\r\n"
    assert Client(head.encode(), b'{"tare":5}').ask(plant()) == statuses


@pytest.mark.parametrize("piece_bytes", [7, 512])
@pytest.mark.parametrize("name, lines", [("Cookie", 1), ("cookie", 1), ("Cookie", 3)])
def test_large_cookies_are_skipped(plant, name, lines, piece_bytes):
    cookies = f"{name}: a={'x' * 9000}\r\n" * lines
    head = f"POST /api/scales/1/tare HTTP/1.1\r\n{cookies}Authorization: Bearer {TOKEN}\r\n\r\n"
    assert Client(head.encode(), piece_bytes=piece_bytes).ask(plant()) == [b"200"]


def test_the_time_may_come_as_a_string(plant):
    world = plant()
    assert world.post("/api/time", {"unix_s": "1772352902"}).json["time"].startswith("2026-03-01")
    for wrong in ("soon", "", "1772352902.5", "１７７２３５２９０２", "9" * 5000):
        assert world.post("/api/time", {"unix_s": wrong}).status == 422
