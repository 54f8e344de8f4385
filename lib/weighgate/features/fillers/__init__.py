"""Fillers: each fills to a target through a coarse and a fine feed. docs/filling.md has the cycle.

`cycle` runs with the wire and switches the feeds. `filler` takes commands and does what needs the
flash, with `books` and `tally`. `bank` holds what the fillers of a site share.
"""
