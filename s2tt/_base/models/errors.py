"""Why a model cannot be had."""

from s2tt._base.errors import ConfigurationError


class NotOnHubError(ConfigurationError):
    """The hub answered, and has no such model."""
