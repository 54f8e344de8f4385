"""Follows docs/walk-through.md on the real page, and takes its pictures (`make pictures`)."""
