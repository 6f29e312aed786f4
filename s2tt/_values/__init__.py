"""The immutable values that move through the pipeline."""
