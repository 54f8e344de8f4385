"""The soak with people in it: every valid weight is compared with the true load.

It reaches the gateway only by released names, so it also runs on the first release.
"""
