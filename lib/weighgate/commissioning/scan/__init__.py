"""Finding the modules on a port."""
