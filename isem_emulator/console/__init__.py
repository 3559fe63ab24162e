"""The console: the market in a browser, in local time (section 3.2)."""
