import subprocess
import sys

import pytest

from released.tree import HERE


@pytest.mark.parametrize(
    "name, words",
    [
        ("HEAD", '"HEAD" is not a commit\'s hash'),
        ("v1.0", '"v1.0" is not a commit\'s hash'),
        ("0123456789ab", "this clone has no commit 0123456789ab"),
    ],
)
def test_only_the_hash_of_a_commit_is_recorded(name, words):
    command = [sys.executable, HERE / "record.py", name]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert done.returncode == 2 and words in done.stderr, done.stderr
