"""Whether a site fits a board's heap, from measured costs (docs/memory.md).

It runs on the PC and, from the same costs.json, in the page (setup/fit.js): a board that is short
of memory could not spare any for the answer.
"""
