"""Bitexts, word links and lexicons."""
