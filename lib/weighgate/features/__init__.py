"""What a site may do without, and then pays nothing for: one folder each, listed in `table`."""
