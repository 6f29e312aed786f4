"""The editor of `s2tt review`."""
