"""What Windows and the platforms without some wheel need, as far as it can be played here."""

import shutil
import sys
import tempfile
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement
from typer.testing import CliRunner

from s2tt import ConfigurationError
from s2tt._base import atomic
from s2tt._base.array_folders import atomic_path
from s2tt._cli import main
from s2tt._config.loading import load_config
from s2tt._io.audio import microphone
from s2tt._pipeline.loader import load_plugin
from s2tt._pipeline.phonetics.dictionary import load_dictionary
from tests.support.bitext import pairs, write_bitext
from tests.support.places import ROOT

WINDOWS = SimpleNamespace(platform="win32")


@pytest.mark.parametrize(
    ("python", "machine", "expected"),
    [
        ("3.11", "AMD64", {"pocketsphinx": "5.1.1", "vosk": "0.3.45"}),
        ("3.12", "arm64", {"pocketsphinx": "5.0.4", "vosk": "0.3.45"}),
        ("3.12", "aarch64", {"vosk": "0.3.45"}),
        ("3.13", "aarch64", {"pocketsphinx": "5.1.1", "vosk": "0.3.45"}),
        ("3.13", "ARM64", {}),
        ("3.14", "x86_64", {"vosk": "0.3.45"}),
    ],
)
def test_a_recogniser_is_installed_wherever_it_has_a_wheel(python, machine, expected):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    releases = {"pocketsphinx": ["5.1.1", "5.0.4"], "vosk": ["0.3.45"]}
    platform = {"python_version": python, "platform_machine": machine}
    wanted = (r for r in map(Requirement, project["dependencies"]) if r.name in releases)
    chosen = (r for r in wanted if r.marker.evaluate(platform))
    assert {r.name: next(r.specifier.filter(releases[r.name])) for r in chosen} == expected


@pytest.mark.parametrize("package", ["pocketsphinx", "vosk"])
def test_a_missing_recogniser_gives_the_command_to_install_it(monkeypatch, package):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(ConfigurationError, match=f"-m pip install {package}`"):
        load_plugin(load_config(None, {"recognizer": package}), "recognizer")


def test_so_does_the_missing_dictionary(monkeypatch):
    monkeypatch.setitem(sys.modules, "pocketsphinx", None)
    with pytest.raises(ConfigurationError, match=r"install pocketsphinx`.*phonetics\.dictionary"):
        load_dictionary.__wrapped__("", "en")


@pytest.mark.parametrize(
    ("arguments", "is_expanded"),
    [(["--debug", "translate", "archive/**/*.mp3"], False), (["eval", "*.json"], True)],
)
def test_typer_expands_no_pattern_for_translate(monkeypatch, arguments, is_expanded):
    """Typer expands only the arguments that it reads for itself."""
    given = []
    monkeypatch.setattr(main, "sys", SimpleNamespace(platform="win32", argv=["s2tt", *arguments]))
    monkeypatch.setattr(main, "app", lambda words, **_: given.append(words))
    main._run()
    assert given == [None if is_expanded else arguments]


def test_each_microphone_is_listed_once(monkeypatch):
    array, headset = "Microphone Array (Realtek High Definition Audio)", "Headset (USB)"
    apis = {
        "MME": ["Microsoft Sound Mapper - Input", array[:31], headset],
        "Windows DirectSound": ["Primary Sound Capture Driver", array, headset],
        "Windows WASAPI": [headset, array],
        "Windows WDM-KS": ["Microphone Array 1 ()", headset],
    }
    traits = {"max_input_channels": 2, "default_samplerate": 44100.0}
    devices = [traits | {"name": n, "hostapi": i} for i, api in enumerate(apis) for n in apis[api]]
    portaudio = SimpleNamespace(
        default=SimpleNamespace(device=(1, 9)),
        query_devices=lambda: devices,
        query_hostapis=lambda: [{"name": name} for name in apis],
    )
    monkeypatch.setattr(microphone, "_portaudio", lambda: portaudio)
    listed = microphone.input_devices()
    assert [(d.number, d.name, d.is_default) for d in listed] == [
        (1, array, True),
        (2, headset, False),
    ]
    assert microphone.choose_device("usb", listed).number == 2


@pytest.mark.parametrize("has_settings", [True, False])
def test_vosk_is_given_an_ascii_path(tmp_path, monkeypatch, has_settings):
    vosk = pytest.importorskip("vosk")
    from s2tt_plugins.recognizers.vosk.model import load_model

    folder = tmp_path / "José/model"
    for file in ("am/final.mdl", "conf/model.conf")[: 1 + has_settings]:
        (folder / file).parent.mkdir(parents=True)
        (folder / file).write_text("content")
    monkeypatch.setattr(tempfile, "tempdir", str(folder.parent))
    monkeypatch.setenv("PUBLIC", str(tmp_path))
    monkeypatch.setattr(vosk, "Model", lambda p: (p.isascii(), Path(p, "am/final.mdl").read_text()))
    assert load_model(folder, 6) == (True, "content")


def test_a_file_that_is_held_for_a_moment_is_still_replaced(tmp_path, monkeypatch):
    replace, refusals = Path.replace, [PermissionError(13, "Access is denied")]

    def replace_when_free(draft, path):
        if refusals or path.is_dir():
            raise refusals.pop()
        return replace(draft, path)

    monkeypatch.setattr(atomic, "sys", WINDOWS)
    monkeypatch.setattr(Path, "replace", replace_when_free)
    with atomic.atomic_write(tmp_path / "out.txt") as file:
        file.write("whole")
    (tmp_path / "empty").mkdir()
    with atomic_path(tmp_path / "empty") as draft:
        draft.mkdir()
    assert (tmp_path / "out.txt").read_text() == "whole"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["empty", "out.txt"]


@pytest.mark.skipif(sys.platform != "linux", reason="it reads the maps of the process")
@pytest.mark.parametrize(
    "command",
    [
        "estimator text.fr output --post-edits text.en --feature history",
        "translator text.fr text.en",
    ],
)
def test_training_moves_and_removes_no_mapped_file(tmp_path, monkeypatch, command):
    write_bitext(tmp_path)
    lines = (en.replace("The", "Sheep") if n % 2 else en for n, (_, en) in enumerate(pairs()))
    (tmp_path / "output").write_text("\n".join(lines))
    mapped = []

    def noting_maps(act):
        def noted(path, *arguments, **named):
            maps = Path("/proc/self/maps").read_text().splitlines()
            mapped.extend(line for line in maps if f"{Path(path).absolute()}/" in line)
            return act(path, *arguments, **named)

        return noted

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(main, "log_to_standard_error", lambda _: None)
    monkeypatch.setattr(Path, "replace", noting_maps(Path.replace))
    monkeypatch.setattr(shutil, "rmtree", noting_maps(shutil.rmtree))
    flags = ("--from", "fr", "--to", "en", "--output", "model")
    result = CliRunner().invoke(
        main.app, ["train", *command.split(), *flags], catch_exceptions=False
    )
    assert (result.exit_code, mapped) == (0, []), result.output


def test_each_run_script_has_the_line_ends_of_its_shell():
    assert b"\r" not in (ROOT / "run").read_bytes()
    assert b"\n" not in (ROOT / "run.cmd").read_bytes().replace(b"\r\n", b"")
