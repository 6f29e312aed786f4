"""Why a model cannot be had."""

from collections.abc import Mapping

from s2tt._base.errors import ConfigurationError


class ModelUnavailableError(ConfigurationError):
    """A download failed, so another model may serve. `cause` says why in a few words.

    It `is_lasting` if the hub refused the model, and not if the hub was busy or out of reach.
    """

    def __init__(self, message: str, cause: str = "", is_lasting: bool = False) -> None:
        super().__init__(message)
        self.cause, self.is_lasting = cause or message, is_lasting


class NoModelError(ConfigurationError):
    """A decoder has no model for a pair of languages. s2tt then tries another route.

    `refused` names the models that could not be downloaded, with the cause for each.
    """

    def __init__(self, message: str, refused: Mapping[str, str] | None = None) -> None:
        super().__init__(message)
        self.refused = dict(refused or {})
