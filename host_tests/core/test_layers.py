"""What import-linter cannot see: a board also imports modules by their names, as text."""

import re

from weighgate_tools import sources


def test_the_library_does_not_name_the_firmware_or_the_tools():
    files = list(sources.package_dir("weighgate").rglob("*.py"))
    naming = [path for path in files if re.search("weighgate_(fw|tools)", path.read_text("utf-8"))]
    assert files and not naming
