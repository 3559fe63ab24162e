"""What each transaction loads, checks, stores and finds."""
