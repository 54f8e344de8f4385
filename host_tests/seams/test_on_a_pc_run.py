"""`weighgate run` stays reachable and says why, on both interpreters and over real sockets."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from support.firmware import Firmware, wait_for
from weighgate_tools import demo_site
from weighgate_tools.null_modem import NullModem
from weighgate_tools.port_locks import reserved

pytestmark = [pytest.mark.slow, pytest.mark.parametrize("cpython", [False, True])]

WEIGHGATE = [sys.executable, "-c", "import sys, weighgate_tools.cli as c; sys.exit(c.main())"]


class Run(Firmware):
    """As from a terminal: the command and its firmware are one group of processes."""

    prefix = ()

    def _launch(self, log):
        run = [*WEIGHGATE, "run", self.config_path, "--data", self.folder / "data"]
        command = [*self.prefix, *run] + ["--cpython"] * self.cpython
        return subprocess.Popen(command, stdout=log, stderr=log, start_new_session=True)

    def _answers(self):
        assert self.process.poll() is None
        with suppress(OSError):
            return self.get("/api/status")

    def stop(self):
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    def output(self):
        return self.log_path.read_text()

    def save_and_hear(self, change, words):
        starts = self.output().count("is running")
        before, config = self.get("/api/config"), self.get("/api/config")
        change(config)
        assert self.request("PUT", "/api/config", config)[0] == 200
        wait_for(lambda: self._answers() and self.output().count("is running") > starts)
        assert words in " ".join(self.get("/api/status")["config_problems"])
        assert self.get("/api/config") == before
        assert f"{self.url}/api/scales" in self.output().rpartition("is running")[2]


def plc_on(path):
    return lambda config: config["modbus"].update(rtu={"port": str(path)})


def test_a_saved_port_that_cannot_be_had_gives_way(tmp_path, cpython):
    with Run(tmp_path, {}, cpython) as run, socket.create_server(("127.0.0.1", 0)) as other:
        wait_for(lambda: "is running" in run.output())
        busy = other.getsockname()[1]
        run.save_and_hear(lambda it: it["http"].update(port=busy), f"cannot listen on {busy}")
        run.save_and_hear(lambda it: it["modbus"]["tcp"].update(port=busy), "another program")
        run.save_and_hear(plc_on(tmp_path / "ttyUSB9"), "cannot be opened as a serial device")
        with NullModem() as cable, reserved(cable.paths):
            run.save_and_hear(plc_on(cable.paths[0]), "in use by another weighgate")


def test_a_saved_port_that_needs_privileges_gives_way(tmp_path, cpython):
    run, lowest = Run(tmp_path, {}, cpython), Path("/proc/sys/net/ipv4/ip_unprivileged_port_start")
    if not lowest.exists() or int(lowest.read_text()) <= 502:
        pytest.skip("any user may listen on port 502")
    if os.geteuid() == 0:
        setpriv = shutil.which("setpriv") or pytest.skip("root may listen on any port")
        run.prefix = (setpriv, "--bounding-set=-net_bind_service", "--inh-caps=-net_bind_service")
    with run:
        wait_for(lambda: "is running" in run.output())
        run.save_and_hear(lambda it: it["modbus"]["tcp"].update(port=502), "need privileges")


@pytest.mark.parametrize("content", ['{"id', "[1]", '{"id": null}'])
def test_a_damaged_id_is_replaced_and_said(tmp_path, cpython, content):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/host.json").write_text(content)
    with Run(tmp_path, {}, cpython) as run:
        assert len(json.loads((tmp_path / "data/host.json").read_text())["id"]) == 16
        assert "host.json: it is damaged" in run.output()


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no device stands in for a full disk")
def test_output_to_a_full_disk_stops_nothing(tmp_path, cpython):
    run = Run(tmp_path, {}, cpython)
    run.log_path = Path("/dev/full")
    (tmp_path / "data").mkdir()
    for name in ("host.json", "secrets.json"):
        (tmp_path / "data" / name).write_text("{")
    with run:
        assert "secrets.json" in str(run.get("/api/status")["errors"])
        config = run.get("/api/config")
        plc_on(tmp_path / "ttyUSB9")(config)
        assert run.request("PUT", "/api/config", config)[0] == 200
        wait_for(lambda: (run._answers() or {}).get("config_problems"))
        wait_for(lambda: run._answers()["uptime_s"] >= 3)


@pytest.mark.parametrize("send, number", [(os.killpg, signal.SIGINT), (os.kill, signal.SIGTERM)])
def test_a_stop_keeps_a_tare_from_beyond_the_ration(tmp_path, cpython, send, number):
    with demo_site.make_bus() as bus:
        site = demo_site.configuration(bus.path)
        held = next(each for each in site["modules"] if each["model"] == "gm7701")
        scale = {"id": 1, "module": held["name"], "unit": "kg"}
        run = Run(tmp_path, {"modules": [held], "scales": [scale]}, cpython)
        with run:
            run.wait_until_valid()
            for tare in range(1, 41):
                assert run.request("POST", "/api/scales/1/preset-tare", {"tare": tare})[0] == 200
            assert '"unsure"]' in (tmp_path / "data/state.jsonl").read_text()
            send(run.process.pid, number)
            assert run.process.wait(20) == 0
        with run:
            assert run.wait_until_valid()[0]["tare"] == 40
