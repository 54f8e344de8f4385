"""What the gateway stores about its scales, and which scale is which.

`ledger` is the one file, and `restoring` the one rule by which it is taken up at a start. When the
configuration has changed, `matching` finds each scale again, `changes` says what follows from
that, and `adopting` does it.
"""
