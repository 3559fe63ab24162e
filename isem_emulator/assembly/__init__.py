"""Puts markets together from the one list of services. It loads what it needs on first use."""
