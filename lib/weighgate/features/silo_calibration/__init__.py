"""Steps that stand in for zero and span where a scale cannot be emptied: docs/silo-calibration.md.

They join a calibration that has been started, and leave it at `verify`. Nothing here is resident.
"""
