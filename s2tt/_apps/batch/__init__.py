"""Many inputs, each to its own outputs. docs/archives.md describes it."""
