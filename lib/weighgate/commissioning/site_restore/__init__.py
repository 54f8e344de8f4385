"""Restoring a whole site, as one job that outlasts its client and any power cut.

    routes    takes the backup's parts into one file, then saves its configuration, with a mark
    (a start) adopts that configuration, and by the mark notes the job in the ledger
    job       withholds every scale, and takes these steps until nothing is left:
    modules   restores each module that answers
    scales    lets each scale go whose parts are all back
    rounds    stores the progress

The mark is the file's CRC. So a job exists exactly when its configuration runs, and every step
may be done twice.
"""
