"""Set-points: switches that follow a weight, and may drive a relay."""
