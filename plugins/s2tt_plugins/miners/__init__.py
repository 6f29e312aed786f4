"""Miners: translations from comparable text."""
