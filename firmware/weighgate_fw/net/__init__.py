"""The network: the radio, the sockets of our servers, and the hosts that we call."""
