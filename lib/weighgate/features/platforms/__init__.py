"""Platforms: sums that the gateway itself calibrates and zeroes. docs/platforms.md is the manual.

`cell`, `scale` and `watch` stay loaded while a platform is configured; the rest comes on demand.

Two units keep it all in whole numbers. A poll counts in *fines*, 1024 to the platform's interval,
which stay within a chip's small integers. What is stored or solved counts in *atoms*, 10**12 to the
smallest unit of its kind (g, lb, N or mL), and so outlasts a new interval or unit.
"""
