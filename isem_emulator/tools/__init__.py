"""The tester's tools, which need no server."""
