"""Tables in and out: submissions and registries from users' files, and queries' data as rows."""
