"""The market's time and its open trading dates."""
