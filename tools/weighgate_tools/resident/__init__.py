"""Counts the heap that the built firmware keeps, and holds it to a budget: `make heap`.

The firmware is reached only as a user reaches it, through its files, wires and sockets. So its
modules may move without a change here.
"""
