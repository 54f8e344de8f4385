"""QEMU runs this for each connection that the board makes: it joins it to a loopback port."""

import os
import select
import socket
import sys
from contextlib import suppress


def relay(port: int) -> None:
    with suppress(ConnectionError), socket.create_connection(("127.0.0.1", port)) as peer:
        other_end = {sys.stdin.fileno(): peer.fileno(), peer.fileno(): sys.stdout.fileno()}
        while True:
            for ready in select.select(list(other_end), [], [])[0]:
                if not (data := os.read(ready, 4096)):
                    return
                os.write(other_end[ready], data)


if __name__ == "__main__":
    relay(int(sys.argv[1]))
