import pytest

from weighgate_tools.rig import images


@pytest.fixture(scope="module", params=images.ESP32)
def release(request):
    return request.param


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
