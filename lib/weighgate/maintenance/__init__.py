"""Setting modules up while polling goes on: parameters, actions, line changes and calibration.

The procedures are the same for every family; what differs is in the family's table
(`drivers.<model>_table`) and in its `Link` (`maintenance.<model>`).

A chip's heap is small, so only a link and its `Claim` stay loaded through a procedure, and each of
its steps is a `Part`. Its stack is small too, so a procedure, an action, a request on the wire and
a save of the configuration are each awaited through `shallow`.
"""
