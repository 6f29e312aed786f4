"""Quality measures and significance tests."""
