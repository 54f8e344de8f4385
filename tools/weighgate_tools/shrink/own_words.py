"""One-word names of ours that no object of MicroPython's has, so that they may be changed.

A word that is missing here only keeps its name. A chip test checks that none is in the image.
"""

_WORDS = """
abandon acknowledge act addable adopt advise allow alternatives amend announce announcement
announcements answer answered answering answers apply arm assemble attempt authorize balanced band
bare beat beats begin blocks cable calibrated changed channel channels charge checks checksum choose
chosen chunks claim claims clients clock conclude configure convert counts crc16 create crowd
decimals describe details deviations discoveries divert diverted doubted download driver drop echoed
entries escaped events expander expect expire explain explained exponent extract extras failure
failures family fatal fetch files fines finish fixed folder follow followers foresee forget frame
freshness functions give greeting guard has having heading held hint holds hurry identify
interrupted invalidate ipv4 jobs keep kept learn learns lift lingers locate look loose lost lrc make
marked masked master mean members messages methods mirrored most nearest node noted overdue parse
part parted passes pause paused payload perform pick pieces plan postponed pressed probe problem
progressed puback publish quality query question reached readable reason recall recent reconfigure
recording records refusal refuse refused rejoin remark renew reopen replan reply rescaled rescue
resolve respond resume retains review rewrite rewritten risk risks role room salvage sample seal
shifted show skipped smooth snapshot sources spanned spare spawn spoke standing started starting
starved steps store suspects switch take terminals tests touched trusted unchecked unescape unload
unpin unquote unsaved unsent unsettled unwritten uplink users verified wake wanted warning watch
watched weigh where whole withdrawals withhold wlan writer
"""

OWN_WORDS = frozenset(_WORDS.split())
