"""The work around any recogniser: language, word times and written form."""
