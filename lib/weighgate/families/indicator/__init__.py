"""A weight indicator that sends one of the trade's strings, or answers MT-SICS."""
