"""Updates over the network. docs/network-updates.md describes the exchange."""
