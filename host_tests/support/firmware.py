"""The real firmware as a process of its own, on unix MicroPython, with loopback servers."""

import json
import signal
import subprocess
import time
import urllib.error
import urllib.request
from decimal import Decimal

import pytest

from weighgate_tools.interpreter import micropython_command, micropython_environment
from weighgate_tools.launcher import firmware_command, free_port

TOKEN = "a long secret"
_NO_PROXY = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def wait_for(condition, within_s=30):
    """The first true result of `condition`."""
    deadline = time.monotonic() + within_s
    while not (result := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.03)
    return result


def need_micropython():
    return micropython_command() or pytest.skip("there is no unix MicroPython for this platform")


def run_micropython(folder, script, *more_paths, heap="4M"):
    """Run `script` on unix MicroPython, and return what it prints."""
    (folder / "script.py").write_text(script)
    done = subprocess.run(
        [*need_micropython(), "-X", f"heapsize={heap}", str(folder / "script.py")],
        env=micropython_environment(folder / "stage", *more_paths),
        capture_output=True,
        text=True,
        timeout=200,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


class Firmware:
    """Adds HTTP and Modbus TCP on free ports to `config`. It does not restart by itself."""

    script = None  # runs in place of the usual start-up

    def __init__(self, folder, config, cpython=False):
        if not cpython:
            need_micropython()
        self.folder = folder
        self.cpython = cpython
        self.http_port, self.modbus_port = free_port(), free_port()
        self.url = f"http://127.0.0.1:{self.http_port}"
        modbus = config.get("modbus", {})
        self.config = {
            "version": 1,
            **config,
            "modbus": {**modbus, "tcp": {"port": self.modbus_port, **modbus.get("tcp", {})}},
            "http": {"port": self.http_port, "token": TOKEN, **config.get("http", {})},
        }
        self.config_path = folder / "config.json"
        self.config_path.write_text(json.dumps(self.config))
        self.log_path = folder / "firmware.log"

    def __enter__(self):
        return self.start()

    def __exit__(self, *error):
        self.stop()

    def _launch(self, log):
        command, environment = firmware_command(
            self.config_path, self.folder / "data", self.folder / "stage", self.cpython
        )
        if self.script:
            command[command.index("-m") :] = ["-c", self.script]
        return subprocess.Popen(
            command, env=environment, stdin=subprocess.DEVNULL, stdout=log, stderr=log
        )

    def start(self):
        with self.log_path.open("ab") as log:
            self.process = self._launch(log)
        try:
            wait_for(self._answers)
        except BaseException:
            self.stop()
            raise
        return self

    def _answers(self):
        assert self.process.poll() is None, self.log_path.read_text()
        try:
            return self.get("/api/status")
        except OSError:
            return False

    def stop(self):
        """As a power cut does."""
        self.process.send_signal(signal.SIGKILL)
        self.process.wait()

    def request(self, method, path, body=None, token=TOKEN):
        """Status, and the body: parsed if it is JSON."""
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        request = urllib.request.Request(self.url + path, data, headers, method=method)
        try:
            response = _NO_PROXY.open(request, timeout=60)
        except urllib.error.HTTPError as error:
            response = error
        with response:
            content = response.read()
            if "json" in response.headers["Content-Type"]:
                content = json.loads(content, parse_float=Decimal)
            return response.status, content

    def get(self, path):
        status, content = self.request("GET", path)
        assert status == 200, content
        return content

    def wait_until_valid(self):
        def all_valid():
            scales = self.get("/api/scales")["scales"]
            return all(each["quality"] == "ok" for each in scales) and scales

        return wait_for(all_valid)
