"""Trading (section 6): offers, technical offers, their choice, and physical notifications."""
