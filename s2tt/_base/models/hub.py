"""Downloads from the Hugging Face hub. Its client is slow to import, so that is deferred."""

from pathlib import Path


def download_checkpoint(name: str) -> Path:
    """The folder of a hub model's weights, configuration and tokenizer. No pickle is fetched.

    `name` may end in `@REVISION`. All files come from one commit, which is the folder's name.
    Every failure is a `ModelUnavailableError`.
    """
    from s2tt._base.models.hub_client import fetch_checkpoint

    return fetch_checkpoint(name)
