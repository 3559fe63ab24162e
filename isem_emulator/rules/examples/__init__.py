"""Examples of the I-SEM trading rules."""
