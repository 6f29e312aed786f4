import tomllib

import pytest

from s2tt import ConfigurationError
from s2tt._config.loading import load_config
from tests.support.places import ROOT


def _keys(table, prefix=""):
    for key, value in table.items():
        yield from _keys(value, f"{prefix}{key}.") if isinstance(value, dict) else [prefix + key]


def test_the_shipped_file_states_every_setting_at_its_default(tmp_path):
    (empty := tmp_path / "config.toml").touch()
    shipped, defaults = ROOT / "config.toml", load_config(empty)
    assert load_config(shipped) == defaults
    stated = set(_keys(tomllib.loads(shipped.read_text("utf-8"))))
    assert stated == set(_keys(defaults.model_dump(by_alias=True)))


def test_flags_beat_variables_which_beat_the_file(tmp_path, monkeypatch):
    file = tmp_path / "config.toml"
    file.write_text('from = "es"\nto = "es"\n[speech]\npause_s = 2\nthreshold = 0.7', "utf-16")
    monkeypatch.setenv("S2TT_TO", "de")
    monkeypatch.setenv("S2TT_SPEECH__PAUSE_S", "3")
    config = load_config(file, {"to": "ro"})
    assert (config.source_language, config.target_language) == ("es", "ro")
    assert (config.speech.pause_s, config.speech.threshold) == (3, 0.7)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('recogniser = "whisper"', "unknown setting recogniser: did you mean recognizer?"),
        ("[speech]\npuase_s = 1", "unknown setting speech.puase_s: did you mean pause_s?"),
        ("[recognizers.whisper]\nbeam = 2", "recognizers.whisper.beam: did you mean beam_size?"),
        ("[recognizers.wisper]\nbeam_size = 2", "unknown recognizer 'wisper': did you mean"),
        ('[output]\ndoubt_threshold = "high"', "expected a number from 0 to 1, or auto"),
        ("[speech]\nthreshold = 7", "speech.threshold should be less than 1, not 7"),
        ('[decoders.neural.models]\nfrench = "x"', "not a pair of languages"),
        ('to = "xx"', "unknown language 'xx'"),
        ("speech = 3", "speech should be a table"),
        ("version = 2", "reads version 1"),
        ("to = ", "not valid TOML"),
    ],
)
def test_a_wrong_setting_is_named_with_its_file(tmp_path, content, message):
    (tmp_path / "my.toml").write_text(content)
    with pytest.raises(ConfigurationError) as raised:
        load_config(tmp_path / "my.toml")
    assert str(raised.value).startswith(str(tmp_path / "my.toml"))
    assert message in str(raised.value)


def test_a_misspelt_variable_is_named(monkeypatch):
    monkeypatch.setenv("S2TT_THREDS", "2")
    with pytest.raises(ConfigurationError, match=r"S2TT_THREDS: .*did you mean threads"):
        load_config()
