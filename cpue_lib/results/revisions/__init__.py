"""Setting one revision of an index against another."""
