"""The parts of the I-SEM interface. Each folder is one service, declared in its `service.py`."""
