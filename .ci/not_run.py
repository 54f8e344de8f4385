"""Says which suites did not run, or not all of them: `not_run.py FOLDER SUITE...`.

FOLDER holds pytest's JUnit report of each suite, as SUITE.xml, and of its other parts as
SUITE.PART.xml. This needs nothing installed, since it must also speak when the installation has
failed.
"""

import sys
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree


def gaps(suite: str, report: Path) -> list[str]:
    """Lines to print; none if every test of the suite ran."""
    parts = [report, *report.parent.glob(f"{suite}.*.xml")]
    try:
        tests = [test for part in parts for test in ElementTree.parse(part).findall(".//testcase")]
    except (OSError, ElementTree.ParseError):
        return [f"make {suite} DID NOT RUN: it left no report"]
    if not tests:
        return [f"make {suite} DID NOT RUN: it found no tests"]
    if any(error.get("message") == "collection failure" for error in _all(tests, "error")):
        return [f"make {suite} DID NOT RUN: its tests could not be loaded"]
    skips = [skip for skip in _all(tests, "skipped") if skip.get("type") != "pytest.xfail"]
    if not skips:
        return []
    verdict = "DID NOT RUN" if len(skips) == len(tests) else "RAN IN PART"
    reasons = Counter(map(_reason, skips)).most_common()
    return [
        f"make {suite} {verdict}: {len(skips)} of {len(tests)} tests were skipped",
        *(f"{count:6}  {reason}" for reason, count in reasons),
    ]


def _all(tests: list[ElementTree.Element], tag: str) -> list[ElementTree.Element]:
    return [found for test in tests for found in test.findall(tag)]


def _reason(skip: ElementTree.Element) -> str:
    message = skip.get("message", "")
    # Where a whole file is skipped, the reason is in the text.
    return " ".join(((skip.text or "") if message == "collection skipped" else message).split())


def main(folder: str, *suites: str) -> None:
    lines = [line for suite in suites for line in gaps(suite, Path(folder, f"{suite}.xml"))]
    if lines:
        print("", " NOT CHECKED ".center(80, "!"), *lines, sep="\n")
    else:
        print(f"\nEvery test ran, and none was skipped: {', '.join(suites)}.")


if __name__ == "__main__":
    main(*sys.argv[1:])
