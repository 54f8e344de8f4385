"""The highest gross weight that a scale has carried since the start."""
