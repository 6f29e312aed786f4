"""The work around any decoder."""
