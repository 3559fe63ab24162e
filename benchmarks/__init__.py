"""What `make bench` runs. Its method is in docs/contributing/performance.md."""
