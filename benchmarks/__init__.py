"""What `make bench` runs. Its method is in docs/performance.md."""
