"""Rate of flow: the signed change of a scale's gross weight over a chosen time."""
