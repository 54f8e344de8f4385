"""Setting modules up while polling goes on: parameters, actions, line changes and calibration.

All of it loads on demand. The procedures are the same for every family; what differs is in the
family's table (`drivers.<model>_table`) and in its `Link` (`service.<model>`).

A chip's stack is small, so a procedure, an action, a request on the wire and a save of the
configuration are each awaited through `shallow`.
"""
