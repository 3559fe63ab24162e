"""Reports (section 7): computed from the market's data when asked for, or supplied as files."""
