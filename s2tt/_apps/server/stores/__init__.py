"""Where the rooms' logs are kept: SQLite, Redis streams, or nowhere."""
