"""Any transmitter on Modbus RTU, as a map of its registers describes it."""
