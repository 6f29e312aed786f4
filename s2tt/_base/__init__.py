"""Errors, files, text and the model store: what every other part uses."""
