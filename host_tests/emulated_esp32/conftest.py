import pytest

from weighgate_tools.rig import images


@pytest.fixture(scope="module", params=images.ESP32)
def release(request):
    return request.param


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    board = (getattr(item, "funcargs", None) or {}).get("started")
    if report.failed and board:
        report.sections.append(("the ESP32's console", board.console.text[-4000:]))
    return report


def _skip_if_missing():
    try:
        return (yield)
    except images.Missing as reason:
        pytest.skip(str(reason))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup():
    return (yield from _skip_if_missing())


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    return (yield from _skip_if_missing())
