"""The page's languages: finding the texts, checking a language's file, and packing it.

A text is known by its English, with %s for any value and %d for a number. docs/languages.md has
the file's format.
"""
