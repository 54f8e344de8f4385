"""What puts a gateway together at power-up. A board drops all of it once it runs."""
