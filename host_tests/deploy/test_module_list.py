"""What a board with PSRAM loads at its start. Only one such profile can be emulated."""

import ast

import pytest

from weighgate_tools import board_build, profiles, small_flash

WITH_PSRAM = [name for name in profiles.names() if "psram_mb" in profiles.load(name)]


@pytest.mark.parametrize("name", WITH_PSRAM)
def test_it_imports_nothing_that_the_build_left_out(name):
    profile = profiles.load(name)
    sources = board_build.board_sources(profile)
    held = [path for path in sources if small_flash.can_use(profile, path)]
    absent = {
        path[:-3].removesuffix("/__init__").replace("/", ".") for path in sources.keys() - held
    }
    loaded = board_build._loaded_with_psram(held)
    assert "weighgate.commissioning.scan_routes" in loaded
    for module in loaded:
        stem = module.replace(".", "/")
        tree = ast.parse(sources.get(f"{stem}.py") or sources.get(f"{stem}/__init__.py", ""))
        for node in tree.body:
            if isinstance(node, ast.ImportFrom):
                named = {node.module, *(f"{node.module}.{each.name}" for each in node.names)}
                assert not named & absent, module
