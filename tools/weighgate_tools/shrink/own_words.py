"""One-word names of ours that no object of MicroPython's has, so that they may be changed.

A word that is missing here only keeps its name. A chip test checks that none is in the image.
"""

_WORDS = """
abandon acknowledge act activities addable adopt advise allow alternatives amend announcement
answer answered answering apply arm attempt authorize beat begin calibrated charge choose chosen
claims clients clock configure convert crc16 create describe divert doubted
download drop echoed entries events expect expire explain explained exponent extract
failure failures family fatal fetch files finish fixed folder follow forget frame give
greeting has held holds hurry identify interrupted invalidate ipv4 keep kept
learn locate look loose lost lrc masked messages mirrored nearest node noted overdue parse part
parted passes pause paused payload perform pick plan pressed probe progressed puback publish quality
question reached readable recent reconfigure recording records refuse rejoin
remark replan reply rescaled resolve respond resume review rewrite rewritten room salvage sample
seal show spawn spoke started starved steps store switch take trusted unescape
unload unsettled unwritten wake wanted watch watched where whole withdrawals
withhold wlan
diverted foresee guard lift reopen risk risks spanned spare unchecked verified
balanced conclude deviations postponed smooth suspects weigh
"""

OWN_WORDS = frozenset(_WORDS.split())
