"""Certificates that OpenSSL makes for one test run."""

import shutil
import subprocess

import pytest

_CONFIG = """
[ca]
default_ca = own
[own]
database = index
new_certs_dir = .
rand_serial = yes
default_md = sha256
policy = any
unique_subject = no
copy_extensions = copy
[any]
commonName = supplied
"""
_KEYS = {"ec": "ec -pkeyopt ec_paramgen_curve:P-256", "rsa": "rsa:2048"}


class Authority:
    def __init__(self, folder, kind="ec"):
        if not shutil.which("openssl"):
            pytest.skip("openssl is not installed")
        folder.mkdir()
        self._folder, self._kind = folder, kind
        (folder / "index").touch()
        (folder / "config").write_text(_CONFIG)
        self._request("ca", "basicConstraints=critical,CA:TRUE -addext keyUsage=keyCertSign")
        self._sign("ca", "-selfsign", 2024, 2099)
        self.path = folder / "ca.crt"
        self.lines = self.path.read_text().splitlines()

    def _run(self, words):
        subprocess.run(
            ["openssl", *words.split()], cwd=self._folder, check=True, capture_output=True
        )

    def _request(self, name, extension):
        files = f"-keyout {name}.key -out {name}.csr -subj /CN={name} -addext {extension}"
        self._run(f"req -new -nodes -newkey {_KEYS[self._kind]} {files}")

    def _sign(self, name, signer, first_year, end_year):
        dates = f"-startdate {first_year}0101000000Z -enddate {end_year}0101000000Z"
        files = f"-keyfile ca.key -in {name}.csr -out {name}.crt"
        self._run(f"ca -batch -notext -config config {signer} {files} {dates}")

    def issue(self, name, first_year=2024, end_year=2099):
        """The path of one file with the certificate and its key."""
        self._request(name, f"subjectAltName=DNS:{name}")
        self._sign(name, "-cert ca.crt", first_year, end_year)
        path = self._folder / f"{name}-{first_year}-{end_year}.pem"
        parts = (self._folder / f"{name}.{ending}" for ending in ("crt", "key"))
        path.write_text("".join(part.read_text() for part in parts))
        return path
