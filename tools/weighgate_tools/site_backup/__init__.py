"""A whole site in one file. It is put together here, so that a board handles one module at a time.

firmware/page/site_backup/ does the same in a browser, and each restores the other's file.
"""
