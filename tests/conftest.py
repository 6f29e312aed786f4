import os
import shutil
from contextlib import ExitStack
from tempfile import TemporaryDirectory

import pytest
from hypothesis import settings

from s2tt import Translator
from tests.support import models
from tests.support.bitext import write_bitext
from tests.support.command import s2tt
from tests.support.places import DATA
from tests.support.server import running
from tests.support.web import serving

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=80, database=None)
settings.load_profile("seeded")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_configure(config):
    """The hub is an empty mock. It is set first, as its client reads the address on import."""
    stack = ExitStack()
    config.add_cleanup(stack.close)
    os.environ["HF_ENDPOINT"] = stack.enter_context(serving({})).url
    os.environ["HF_HUB_CACHE"] = stack.enter_context(TemporaryDirectory())


@pytest.fixture(scope="session", autouse=True)
def _named_models_only(tmp_path_factory):
    """The developer's settings do not count. Nor do the other models that are stored."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("S2TT_")]:
            patch.delenv(name)
        patch.setenv("S2TT_CONFIG", str(models.SETTINGS))
        patch.setenv("S2TT_CACHE_DIR", str(models.own_store(tmp_path_factory.mktemp("cache"))))
        yield


@pytest.fixture(scope="session")
def data():
    if not DATA.is_dir():
        pytest.skip(f"the public speech data is not in {DATA}; set SPEECH_DATA")
    return DATA


@pytest.fixture(scope="session")
def translator():

    return Translator(source_language="en", target_language="fr")


@pytest.fixture(scope="session")
def launch_chromium():
    executable = shutil.which("chromium") or shutil.which("google-chrome")
    if not executable:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    with sync_playwright() as playwright:
        yield lambda *flags: playwright.chromium.launch(
            executable_path=executable, args=[*quiet, *flags]
        )


@pytest.fixture
def browser(launch_chromium):
    with launch_chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def server():
    with running() as started:
        yield started


@pytest.fixture(scope="session")
def trained(tmp_path_factory):
    """A French to English phrase model. Copy it before changing it."""
    folder = tmp_path_factory.mktemp("trained")
    flags = ("--from", "fr", "--to", "en", "--output", folder / "model")
    result = s2tt("train", "translator", *write_bitext(folder, "utf-16"), *flags)
    assert result.returncode == 0, result.stderr
    return folder / "model"
