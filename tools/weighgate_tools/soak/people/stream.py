"""One HTTP connection, with no socket."""

import io


class Stream:
    def __init__(self, request: bytes) -> None:
        self._request = io.BytesIO(request)
        self.written = b""

    async def read(self, count: int) -> bytes:
        return self._request.read(count)

    def write(self, data: bytes) -> None:
        self.written += data

    async def drain(self) -> None:
        pass
