"""The Toy: a made-up transmitter on Modbus RTU, to show what a family needs."""
