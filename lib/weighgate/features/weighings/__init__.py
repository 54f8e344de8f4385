"""The log of weighings: what is recorded, when, and how it is kept."""
