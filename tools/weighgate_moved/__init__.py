"""Adapters for released code of the firmware and the tools. `weighgate.moved` has the table."""

from weighgate.moved import MOVED
from weighgate_moved.finder import install

__all__ = ["MOVED", "install"]
