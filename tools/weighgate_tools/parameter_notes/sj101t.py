NOTES = {
    "calibration_weight": "The weight of the last span calibration, which sets it.",
    "filter": "Stronger is steadier and slower.",
    "power_on_zero": "On: whatever lies on the scale at power-up becomes zero. Change it with"
    " set_power_on_zero.",
    "set_power_on_zero": "All channels at once: bit 0 of the mask turns it off for channel 1.",
    "unstable_at_power_on": "The channel did not settle in its first 10 s.",
    "decimals_in_use": "The decimals that the weight is sent with.",
    "calibration_status": "The state of the last calibration, as the manual codes it.",
}
