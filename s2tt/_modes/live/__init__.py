"""Simultaneous translation: fast partials, full-quality finals, and bounded lag."""
