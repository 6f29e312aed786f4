"""The commands of README.md, as they stand there and in their order."""

import json
import os
import re
import shlex
import shutil
import subprocess

import pytest

from tests.support.command import s2tt
from tests.support.places import ROOT

LINES = re.findall(r"^\./run s2tt (.*)", (ROOT / "README.md").read_text("utf-8"), re.MULTILINE)
COMMANDS = [shlex.split(line, comments=True) for line in LINES]
# These would wait for a person. With `--help`, their flags are still parsed.
NON_INTERACTIVE = {"listen": ["--help"], "serve": ["--help"], "review": ["--export", "text"]}


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clone")
    shutil.copytree(ROOT / "samples", folder / "samples")
    return folder


@pytest.fixture(scope="module")
def printed(clone):
    """For each subcommand, what each use of it printed."""
    outputs = {}
    for command in COMMANDS:
        result = s2tt(*command, *NON_INTERACTIVE.get(command[0], ()), cwd=clone)
        assert result.returncode == 0, (command, result.stderr)
        outputs.setdefault(command[0], []).append(result.stdout)
    return outputs


def translation(path):
    segments = json.loads(path.read_bytes())["segments"]
    return " ".join(segment["translation"]["text"] for segment in segments)


def test_the_first_command_prints_french_subtitles(printed):
    subtitles = printed["translate"][0]
    assert re.match(r"1\n00:00:\d\d,\d{3} --> ", subtitles)
    assert "navire" in subtitles


def test_the_folder_is_translated_with_the_glossary(clone, printed):
    terms = {
        "harbour.fr.json": "bateau",
        "harbour.de.json": "Schiff",
        "meeting.fr.json": "médiathèque",
        "meeting.de.json": "Bücherei",
    }
    assert {path.name for path in (clone / "out").glob("*.json")} == set(terms)
    for name, term in terms.items():
        assert term in translation(clone / "out" / name)


def test_the_editor_is_given_a_result_and_its_recording(clone, printed):
    assert "bateau" in printed["review"][0]
    (command,) = (command for command in COMMANDS if command[0] == "review")
    assert (clone / command[command.index("--audio") + 1]).is_file()


def test_mining_finds_the_true_pairs(clone, printed):
    rows = (clone / "out/mined.tsv").read_text("utf-8").splitlines()
    assert len(rows) == 18
    # In the samples, each translated sentence has numbers of its own, and no other has any.
    for source, target, _ in (row.split("\t") for row in rows):
        assert re.findall(r"\d+", source) == re.findall(r"\d+", target) != []


def test_the_trained_translator_knows_words_of_the_news(printed):
    assert all(word in printed["translate"][-1] for word in ("navire", "froid", "mer"))


def test_git_ignores_all_that_is_written(clone, printed):
    written = {f"/{path.name}/" for path in clone.iterdir()} - {"/samples/"}
    assert written <= set((ROOT / ".gitignore").read_text("utf-8").split())


@pytest.mark.parametrize(
    ("command", "extras"),
    [
        ("s2tt translate talk.flac", ""),
        ("s2tt train translator a b", ""),
        ("s2tt mine sentences a b", "[train]"),
        ("s2tt train estimator a b", "[train]"),
        ("pytest -q", "[dev]"),
    ],
)
def test_run_installs_the_extra_that_a_command_needs_once(tmp_path, command, extras):
    (tmp_path / "bin").mkdir()
    for name in ("pip", "s2tt", "pytest"):
        fake = tmp_path / "bin" / name
        fake.write_text(f'#!/bin/sh\necho {name} "$@" >> "$VENV/calls"\n')
        fake.chmod(0o755)
    environment = os.environ | {"VENV": str(tmp_path)}
    for _ in range(2):
        subprocess.run([ROOT / "run", *command.split()], env=environment, check=True)
    install, *others = (tmp_path / "calls").read_text().splitlines()
    assert install.startswith("pip install ")
    assert install.endswith(f"--editable {ROOT}{extras}")
    assert others == [command, command]
