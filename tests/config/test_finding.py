"""Whether ./config.toml is ours."""

import pytest

from s2tt import ConfigurationError
from s2tt._config import finding
from s2tt._config.loading import load_config
from tests.support.places import ROOT


@pytest.fixture
def here(tmp_path, monkeypatch):
    """The file of the working folder. The user's own file translates into Romanian."""
    (tmp_path / "user").mkdir()
    (tmp_path / "user/config.toml").write_text('to = "ro"')
    monkeypatch.setattr(finding, "user_config_path", lambda _: tmp_path / "user")
    monkeypatch.delenv("S2TT_CONFIG")
    monkeypatch.chdir(tmp_path)
    return tmp_path / "config.toml"


@pytest.mark.parametrize(
    "content",
    [
        'baseURL = "/"\nlanguageCode = "en"\ntitle = "Blog"\n[outputs]\nhome = ["HTML"]',
        "[server]\nport = 8501\nheadless = true",
        'version = 2\n[plugins."io.containerd.grpc.v1.cri"]\nsandbox_image = "pause"',
        'from = "me@example.org"\nsubject = "Hello"\nsmtp = "localhost"',
        'device = "cuda"\nepochs = 3\nrate = 0.1',
        '[output]\ndirectory = "site"',
        "title = {{ name }}",
        "\0\1\2",
    ],
)
def test_another_programs_file_is_passed_over_unless_it_is_named(here, content):
    here.write_text(content)
    assert load_config().target_language == "ro"
    with pytest.raises(ConfigurationError):
        load_config(here)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('recogniser = "vosk"', "did you mean recognizer"),
        ('too = "de"', "did you mean to"),
        ('to = "de"\ncolour = 1\nsize = 2', "unknown setting"),
        ('format = "srt"\ncolour = 1', "unknown setting colour"),
        ("[speech]\npuase_s = 1", "did you mean pause_s"),
        ("[spech]\npause_s = 1", "did you mean speech"),
        ("[recognizers.whisper]\nbeam = 2", "did you mean beam_size"),
        ("[server]\nport = 1\nprot = 2", "did you mean port"),
        ("to = de", "not valid TOML"),
        ("version = 2", "reads version 1"),
    ],
)
def test_a_mistake_in_ours_is_an_error(here, content, message):
    here.write_text(content)
    with pytest.raises(ConfigurationError, match=message):
        load_config()


@pytest.mark.parametrize(
    "content",
    ["[server]\nport = 1", (ROOT / "config.toml").read_text("utf-8")],
    ids=["short", "shipped"],
)
def test_ours_is_read(here, content):
    here.write_text(content, "utf-8")
    assert load_config().target_language == "fr"
