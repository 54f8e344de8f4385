"""A real Mosquitto on loopback, and a subscriber whose session outlasts the broker's restarts."""

import getpass
import json
import os
import shutil
import socket
import subprocess
from collections import namedtuple
from decimal import Decimal

import pytest
from paho.mqtt import client as paho

from support.firmware import wait_for
from weighgate_tools.launcher import free_port

USERNAME, PASSWORD = "plant", "pässword 1"

Message = namedtuple("Message", "topic text qos retained")


def _program(name):
    found = shutil.which(name, path=os.environ["PATH"] + ":/usr/sbin:/usr/local/sbin")
    return found or pytest.skip(f"{name} is not installed (apt install mosquitto)")


class Mosquitto:
    def __init__(self, folder):
        folder.mkdir()
        self.port = free_port()
        self.settings = {"host": "127.0.0.1", "port": self.port}
        self.settings.update(username=USERNAME, password=PASSWORD)
        self.log_path = folder / "broker.log"
        self._config_path = folder / "broker.conf"
        passwords = folder / "passwords"
        passwords.touch(0o600)
        add_user = [_program("mosquitto_passwd"), "-b", passwords, USERNAME, PASSWORD]
        subprocess.run(add_user, check=True)
        self._config_path.write_text(
            f"listener {self.port} 127.0.0.1\nuser {getpass.getuser()}\n"
            f"password_file {passwords}\npersistence true\npersistence_location {folder}/\n"
        )

    def add_tls(self, certificate, authority=None):
        """Before it starts: a second port. With `authority`, that wants a client certificate."""
        port = free_port()
        lines = [f"listener {port} 127.0.0.1", f"certfile {certificate}", f"keyfile {certificate}"]
        lines += [f"cafile {authority}", "require_certificate true"] if authority else []
        with self._config_path.open("a") as config:
            config.write("\n".join(lines) + "\n")
        return port

    def __enter__(self):
        return self.start()

    def __exit__(self, *error):
        self.stop()

    def start(self):
        with self.log_path.open("ab") as log:
            command = [_program("mosquitto"), "-c", self._config_path]
            self.process = subprocess.Popen(command, stdout=log, stderr=log)
        wait_for(self._listens)
        return self

    def _listens(self):
        assert self.process.poll() is None, self.log_path.read_text()
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def stop(self):
        """It saves what it has acknowledged, as a broker that is restarted properly does."""
        self.process.terminate()
        self.process.wait()


class Subscriber:
    def __init__(self, broker, name="subscriber"):
        self.messages = []
        granted = []
        self._client = client = paho.Client(paho.CallbackAPIVersion.VERSION2, name, False)
        client.username_pw_set(USERNAME, PASSWORD)
        client.reconnect_delay_set(1, 1)
        client.on_message = self._take
        client.on_subscribe = lambda *details: granted.append(True)
        client.connect("127.0.0.1", broker.port)
        client.subscribe("#", 1)
        client.loop_start()
        wait_for(lambda: granted)

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self._client.disconnect()
        self._client.loop_stop()

    def _take(self, client, userdata, got):
        self.messages.append(Message(got.topic, got.payload.decode(), got.qos, got.retain))

    def publish(self, topic, value, **options):
        text = value if isinstance(value, str) else json.dumps(value)
        self._client.publish(topic, text, **options).wait_for_publish()

    def texts(self, topic):
        return [each.text for each in list(self.messages) if each.topic == topic]

    def values(self, topic):
        return [json.loads(text, parse_float=Decimal) for text in self.texts(topic)]
