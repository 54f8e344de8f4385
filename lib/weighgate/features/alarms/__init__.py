"""Alarms: each watches one value, and is active without it too. docs/alarms.md has the rules.

`watches` read the values and `limits` judges them. `alarm` is the state machine, `bank` runs them
all and takes acknowledgements, and `journal` keeps the states and the history in flash.
"""
