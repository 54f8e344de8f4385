"""A version as it crosses the network: a manifest, and the files that it lists by their hashes."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

from weighgate import __version__
from weighgate_tools import contents
from weighgate_tools.board_build import Bundle
from weighgate_tools.deploy import checks
from weighgate_tools.profiles import Profile

FEATURE = "ota"  # a version without it could not be updated in its turn
TRIAL_S, SHORTEST_TRIAL_S, LONGEST_TRIAL_S = 120, 10, 3600


@dataclass(frozen=True)
class Package:
    manifest: bytes
    files: dict[str, bytes]

    @property
    def described(self) -> dict[str, Any]:
        return dict(json.loads(self.manifest))

    def as_file(self) -> bytes:
        """For the page: the manifest on one line, and then the files in its order."""
        return b"".join([self.manifest, b"\n", *self.files.values()])


def make(bundle: Bundle, profile: Profile, trial_s: int = TRIAL_S) -> Package:
    files = {f"{bundle.name}.mpy": bundle.content, **bundle.page_files()}
    kept = {k: v for k, v in contents.as_written(profile).items() if k not in ("source", "title")}
    manifest = {
        "version": 1,
        "bundle": bundle.name,
        "release": __version__,
        "profile": kept | {"no_room_for": " ".join(bundle.no_room_for)},
        "mpy": checks.MPY_FORMAT,
        "oldest_micropython": checks.OLDEST_RELEASE,
        "trial_s": trial_s,
        "files": [[name, len(it), hashlib.sha256(it).hexdigest()] for name, it in files.items()],
    }
    return Package(json.dumps(manifest, separators=(",", ":")).encode(), files)
