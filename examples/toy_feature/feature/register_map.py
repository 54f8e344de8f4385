"""Its claim, which also lists it in the register map and the tag list."""

from weighgate.features.peak.holder import PEAKS_AT
from weighgate.serve.claims import Block

BLOCKS = (Block("peaks", PEAKS_AT, "scale", 2, "peak:weight"),)
