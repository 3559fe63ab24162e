"""Alberta (AESO): energy submissions and dispatchable asset characteristics (DAC)."""
