import os

import pytest


@pytest.fixture(autouse=True)
def no_waiting_for_the_disk(monkeypatch):
    """A year has ten thousand writes."""
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)
