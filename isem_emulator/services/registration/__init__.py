"""Registration (section 5): submissions, queries, approval, and their effect on the registry."""
