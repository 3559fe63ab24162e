"""What follows the gate: the state of the system, accepted offers and imbalance prices."""
