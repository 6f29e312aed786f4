"""Errors of model downloads."""

from s2tt._base.errors import ConfigurationError


class NotOnHubError(ConfigurationError):
    """The hub answered, and has no such model."""
