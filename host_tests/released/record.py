"""Makes data/ anew, by running the released commit: `python host_tests/released/record.py`.

Only a new release, or a wider tour, is a reason to. A failing test never is.
"""

import json
import shutil
import sys
import tempfile
from pathlib import Path


def save(path, value):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(value, indent=1, ensure_ascii=False, default=float) + "\n", "utf-8")


def inside(root, scratch):
    """The released code is what gets imported here."""
    import weighgate
    from released import offers, tour
    from released.tree import DATA

    assert Path(weighgate.__file__).is_relative_to(root)
    tour.use_a_gateway(scratch / "used", DATA / "gateway")
    save(DATA / "answers.json", tour.look_around(scratch / "opened", DATA / "gateway"))
    for name, backup in tour.back_up_each_variant(scratch):
        save(DATA / "backups" / f"{name}.json", backup)
    (DATA / "offers.txt").write_text("".join(line + "\n" for line in sorted(offers.of(root))))


def main():
    import tree

    shutil.rmtree(tree.DATA, ignore_errors=True)
    tree.DATA.mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        root = tree.export(Path(scratch, "tree"))
        (tree.DATA / "names.txt").write_text(tree.python(root, tree.HERE / "public_names.py"))
        tree.python(root, __file__, root, scratch)


if __name__ == "__main__":
    inside(*map(Path, sys.argv[1:])) if sys.argv[1:] else main()
