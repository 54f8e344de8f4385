"""The network: the radio, the cable, the sockets of our servers, and the hosts that we call."""
