"""Downloads from the Hugging Face hub. Only data is fetched: never a pickle, never code."""

import logging
import sys
from fnmatch import fnmatch
from pathlib import Path

import huggingface_hub
from huggingface_hub import constants, errors
from huggingface_hub.utils.tqdm import disable_progress_bars

from s2tt._base.errors import ConfigurationError, describe_error
from s2tt._base.models.errors import ModelUnavailableError

log = logging.getLogger(__name__)

_WANTED = (
    "config.json",
    "generation_config.json",
    "tokenizer.json",
    "added_tokens.json",
    "special_tokens_map.json",
    "*vocab.json",
    "*vocabulary.*",
    "*.spm",
    "*.model",
    "model*.safetensors",
    "model.bin",
)
_CONVERSION_BOT = "SFconvertbot"


def fetch_checkpoint(name: str) -> Path:
    """The folder of a checkpoint's weights, configuration and tokenizer."""
    if not sys.stderr.isatty():
        disable_progress_bars()
    try:
        if constants.HF_HUB_OFFLINE:
            return _already_downloaded(name) or _fail_offline(name)
        return _download(name)
    except errors.GatedRepoError as error:
        raise ConfigurationError(
            f"the model {name} is gated: accept its terms on the hub and set HF_TOKEN"
        ) from error
    except (errors.RepositoryNotFoundError, errors.HFValidationError) as error:
        raise ModelUnavailableError(
            f"{name} is neither a local path nor a model on the hub",
            "the hub has no such model",
            True,
        ) from error
    except ConfigurationError:
        raise
    except Exception as error:
        # The hub's client raises the exceptions of whichever HTTP library it is built on.
        if folder := _already_downloaded(name):
            return folder
        raise ModelUnavailableError(
            f"cannot download the model {name} from {constants.ENDPOINT} "
            f"({describe_error(error)}): check the connection, or copy a cache filled by "
            "`s2tt models fetch`",
            describe_error(error),
            "403" in describe_error(error),
        ) from error


def _download(name: str) -> Path:
    api = huggingface_hub.HfApi()
    info = api.model_info(name, timeout=30)
    if not _has_weights(_wanted_files(info)):
        info = api.model_info(name, revision=_converted_revision(api, name), timeout=30)
    log.info("Downloading %s (first use only)", name)
    paths = [api.hf_hub_download(name, file, revision=info.sha) for file in _wanted_files(info)]
    return Path(str(paths[0])).parent


def _wanted_files(info: huggingface_hub.ModelInfo) -> list[str]:
    files = (sibling.rfilename for sibling in info.siblings or ())
    return [f for f in files if "/" not in f and any(fnmatch(f, wanted) for wanted in _WANTED)]


def _has_weights(files: list[str]) -> bool:
    return any(file == "model.bin" or file.endswith(".safetensors") for file in files)


def _converted_revision(api: huggingface_hub.HfApi, name: str) -> str:
    """The revision in which the hub's bot converted an older model's pickles to safetensors."""
    for proposal in api.get_repo_discussions(name, author=_CONVERSION_BOT):
        if proposal.author == _CONVERSION_BOT and proposal.git_reference:
            return proposal.git_reference
    raise ConfigurationError(
        f"the model {name} has no safetensors weights, and s2tt loads no pickle: convert it "
        "with ct2-transformers-converter and name the resulting folder"
    )


def _already_downloaded(name: str) -> Path | None:
    """A copy that this or another program left in the hub's own cache."""
    snapshots = Path(constants.HF_HUB_CACHE, f"models--{name.replace('/', '--')}", "snapshots")
    folders = sorted(snapshots.glob("*"), key=lambda folder: -folder.stat().st_mtime)
    return next((f for f in folders if _has_weights([p.name for p in f.glob("*")])), None)


def _fail_offline(name: str) -> Path:
    raise ConfigurationError(
        f"the model {name} is not stored and HF_HUB_OFFLINE is set: "
        "run `s2tt models fetch` while online"
    )
