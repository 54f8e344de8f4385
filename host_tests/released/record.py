"""Adds a release to data/, by running it: `python host_tests/released/record.py COMMIT`.

Commit the new folder. Record a release again only when the tours have been extended to cover more
of it, never to make a failing test pass.
"""

import argparse
import json
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

_INSIDE = "from released.record import *; import sys; inside(*map(Path, sys.argv[1:]))"


def save(path, value):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(value, indent=1, ensure_ascii=False, default=float) + "\n", "utf-8")


def inside(root, scratch, data):
    """The released code is what gets imported here."""
    import weighgate
    from released import offers, plant_tour, tour

    assert Path(weighgate.__file__).is_relative_to(root)
    tour.use_a_gateway(scratch / "used", data / "gateway")
    save(data / "answers.json", tour.look_around(scratch / "opened", data / "gateway"))
    for name, backup in tour.back_up_each_variant(scratch):
        save(data / "backups" / f"{name}.json", backup)
    offered = offers.of(root)
    (data / "offers.txt").write_text("".join(line + "\n" for line in sorted(offered)))
    if "GET /api/setpoints" in offered:
        backup = data / "site_backup.json"
        save(backup, plant_tour.use_a_gateway(scratch / "plant", data / "plant"))
        save(data / "plant_answers.json", plant_tour.look_around(scratch / "seen", data / "plant"))
        save(data / "restored.json", plant_tour.restore(scratch / "new", backup))


def commit_hash(name):
    """A branch or a tag would move, and the name is also that of a folder that gets replaced."""
    if not re.fullmatch(r"[0-9a-f]{7,40}", name):
        raise argparse.ArgumentTypeError(
            f'"{name}" is not a commit\'s hash; `git rev-parse --short HEAD` prints one'
        )
    command = ["git", "-C", Path(__file__).parent, "rev-parse", "--verify", name + "^{commit}"]
    if not subprocess.run(command, capture_output=True, text=True).stdout.startswith(name):
        raise argparse.ArgumentTypeError(f"this clone has no commit {name}")
    return name


def main():
    import tree

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", type=commit_hash, help="its short hash, which names the folder")
    commit = parser.parse_args().commit
    with tempfile.TemporaryDirectory() as scratch:
        root, data = tree.export(Path(scratch, "tree"), commit), Path(scratch, "data")
        data.mkdir()
        names = data / "names.txt"
        names.write_text(tree.python(root, tree.HERE / "public_names.py"))
        failed = tree.micropython(root, tree.HERE / "import_names.py", names).splitlines()
        (data / "not_on_micropython.txt").write_text("".join(f"{x.split()[0]}\n" for x in failed))
        tree.python(root, "-c", _INSIDE, root, scratch, data)
        shutil.rmtree(tree.DATA / commit, ignore_errors=True)
        shutil.copytree(data, tree.DATA / commit)


if __name__ == "__main__":
    main()
