"""The `weighgate` command, the module simulators, the chip rig and the benchmarks."""

import weighgate  # noqa: F401  (keeps old import paths working)
