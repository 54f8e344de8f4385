"""A module's settings as a document, and back."""
