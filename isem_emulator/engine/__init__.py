"""One market's lock, transaction, store, journal, settings and planned faults.

It is handed its services, and names none.
"""
