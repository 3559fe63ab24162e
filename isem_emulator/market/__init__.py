"""The market as values and arithmetic: no XML, SQL or wall clock."""
