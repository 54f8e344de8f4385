"""The guided calibration of a module's scale."""
