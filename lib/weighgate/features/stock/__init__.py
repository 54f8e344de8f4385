"""Stock: a silo's ledger of deliveries and use, and its days left.

A weight goes `silo` (samples, zeroes, time) -> `detector` (what happened) -> `book` (the totals)
-> `archive` (days, hours and lines, in one file).
"""
