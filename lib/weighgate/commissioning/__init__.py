"""Setting modules up while polling goes on: one folder a job, and here what the jobs share.

The jobs are the same for every family; what differs is in its `probe`, `parameters` and `link`.

A chip's heap is small, so only a link and its `Claim` stay loaded through a procedure, and each of
its steps is a `Part`. Its stack is small too, so a procedure, an action, a request on the wire and
a save of the configuration are each awaited through `shallow`.
"""
