"""How much a configuration may hold. They keep its reading inside a small board's heap."""

VERSION = 1
MODULES = 32
SCALES = 128
SUM_DEPTH = 8  # sums within sums
NAME_CHARS = 48
FILE_BYTES = 65536
NESTING = 6
TEXT_BYTES = 256  # any one string
ENTRIES = 256  # of any one list or object
VALUES = 4096  # in the whole file
PROBLEMS = 40  # reported in words; the rest are counted
CHUNK_BYTES = 512

# Stands for a secret in a downloaded configuration.
MASK = "********"
