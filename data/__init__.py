"""The seeded simulator behind the example papers. data/README.md describes it."""
