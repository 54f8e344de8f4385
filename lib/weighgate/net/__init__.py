"""Reaching other hosts, for the features that do. The firmware says when there is a network."""
