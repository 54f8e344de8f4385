"""The Mavin DNA1 load cell and DL101 converter."""
