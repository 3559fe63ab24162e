"""Runs documents and scenarios against a market, and turns a journal into a scenario."""
