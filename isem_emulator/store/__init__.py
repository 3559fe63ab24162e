"""SQLite: the market's data and its journal."""
