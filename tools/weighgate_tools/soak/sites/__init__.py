"""The soak of whole sites: no edit, restore, restart or failed write leaves a wrong weight valid.

It sees the gateway only from outside, and starts it by released names, so it runs on a release too.
"""
