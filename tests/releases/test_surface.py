"""A program written against a release keeps working."""

import dataclasses
import json
from typing import Literal

import pytest
import typer

import s2tt
from s2tt import client, hookspecs, interfaces
from s2tt._cli.main import app
from s2tt._config.loading import load_config
from tests.releases import RELEASES, SURFACE, routes, surface
from tests.releases.surface import breaks

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def promised(release, *prefixes):
    whole = json.loads((release / SURFACE).read_text("utf-8"))
    return {name: traits for name, traits in whole.items() if name.startswith(prefixes or "")}


@pytest.fixture
def first():
    (release,) = (folder for folder in RELEASES if folder.name == "f86a363")
    return release


@each_release
def test_names_commands_settings_and_extras_are_kept(release):
    old = {k: v for k, v in promised(release).items() if not k.startswith(routes.PREFIXES)}
    assert breaks(old, surface.without_server()) == []


def test_routes_and_their_fields_are_kept(server):
    now = routes.surface(server)
    assert [line for r in RELEASES for line in breaks(promised(r, *routes.PREFIXES), now)] == []


def test_the_short_names_of_settings_are_kept(monkeypatch):
    for name, value in {"HOST": "::1", "PORT": "9", "TOKEN": "t", "SPEECH__PAUSE_S": "2"}.items():
        monkeypatch.setenv(f"S2TT_{name}", value)
    config = load_config(None, {"model": "a", "recognizer_model": "b", "estimator_model": "c"})
    server, kinds = config.server, ("decoder", "recognizer", "estimator")
    assert (server.host, server.port, server.token.get_secret_value()) == ("::1", 9, "t")
    assert config.speech.pause_s == 2
    assert [getattr(config, f"{k}s")[getattr(config, k)].model for k in kinds] == ["a", "b", "c"]


def python_breaks(release):
    return breaks(promised(release, "python ", "hook "), surface.python())


def test_a_name_that_is_no_longer_exported_is_noticed(first, monkeypatch):
    monkeypatch.setattr(client, "__all__", [name for name in client.__all__ if name != "watch"])
    assert python_breaks(first) == ["python s2tt.client.watch is gone"]


@pytest.mark.parametrize(
    ("owner", "member", "name"),
    [
        (s2tt.Segment, "to_dict", "python s2tt.Segment.to_dict"),
        (interfaces.Decoding, "words", "python s2tt.interfaces.Decoding.words"),
        (client.Speaker, "__iter__", "python s2tt.client.Speaker.__iter__"),
        (hookspecs, "s2tt_miners", "hook s2tt_miners"),
    ],
)
def test_a_lost_member_is_noticed(first, monkeypatch, owner, member, name):
    monkeypatch.delattr(owner, member)
    assert python_breaks(first) == [f"{name} is gone"]


@pytest.mark.parametrize(
    ("watch", "trait"),
    [
        (lambda server, room, language, *, key=None: None, "keywords"),
        (lambda server, room, language, *, secret=None, tls=None: None, "keywords"),
        (lambda server, room, language, /, *, key=None, tls=None: None, "keywords"),
        (lambda server, language, room, *, key=None, tls=None: None, "positional"),
        (lambda server, room, *, language, key=None, tls=None: None, "positional"),
        (lambda server, room, language, *, key, tls=None: None, "required"),
        (lambda server, room, language, more, *, key=None, tls=None: None, "required"),
        (lambda server, room, language="fr", key="", *, tls=None, more=0: None, None),
    ],
)
def test_a_signature_may_only_accept_more(first, monkeypatch, watch, trait):
    monkeypatch.setattr(client, "watch", watch)
    expected = [f"python s2tt.client.watch: {trait}"] if trait else []
    assert [line.partition(" was ")[0] for line in python_breaks(first)] == expected


def test_a_lost_field_is_noticed(first, monkeypatch):
    monkeypatch.setattr(client, "Dropped", dataclasses.make_dataclass("Dropped", ["start"]))
    assert "python s2tt.client.Dropped.end is gone" in python_breaks(first)


@pytest.mark.parametrize(
    ("member", "method", "fault"),
    [
        ("reset", lambda self: None, ": to_implement"),
        ("decode", lambda self, request, beam=1: None, ".decode: arguments"),
    ],
)
def test_a_protocol_may_not_ask_more_of_plugins(first, monkeypatch, member, method, fault):
    monkeypatch.setattr(interfaces.Decoder, member, method, raising=False)
    (line,) = python_breaks(first)
    assert line.startswith(f"python s2tt.interfaces.Decoder{fault} was ")


def command_breaks(release):
    return breaks(promised(release, "command "), surface.commands())


def test_a_lost_command_is_noticed(first, monkeypatch):
    kept = [command for command in app.registered_commands if command.name != "plugins"]
    monkeypatch.setattr(app, "registered_commands", kept)
    assert command_breaks(first) == ["command s2tt plugins is gone"]


def test_lost_flags_and_choices_and_new_demands_are_noticed(first, monkeypatch):
    def lattice(
        level: int = typer.Option(),
        format: Literal["text", "cn"] = "text",
        record: int = typer.Option(1, min=2),
        scores: Literal["guess", "log", "probability", "new"] = "log",
    ):
        pass

    (command,) = (command for command in app.registered_commands if command.name == "lattice")
    monkeypatch.setattr(command, "callback", lattice)
    found = [line.partition(" was ")[0] for line in command_breaks(first)]
    assert sorted(line.removeprefix("command s2tt lattice").strip() for line in found) == [
        "--acoustic-scale is gone",
        "--format: choices",
        "--input-format is gone",
        "--prune is gone",
        "--record: least",
        "--symbols is gone",
        ": positional",
        ": required",
        "FILE is gone",
    ]


def test_lost_settings_and_plugins_are_noticed(first, monkeypatch):
    config = load_config()
    for table, key in ((config.speech, "pause_s"), (config.decoders["phrase"], "nbest")):
        monkeypatch.delitem(type(table).model_fields, key)
    monkeypatch.setattr(type(config).model_fields["format"], "annotation", Literal["text"])
    del config.features["surface"]
    monkeypatch.setattr(surface, "load_config", lambda: config)
    found = breaks(promised(first, "setting ", "plugin "), surface.settings())
    assert [line.partition(" was ")[0] for line in found] == [
        "plugin features.surface is gone",
        "setting decoders.phrase.nbest is gone",
        "setting format: choices",
        "setting speech.pause_s is gone",
    ]


def test_a_reply_may_gain_fields_and_lose_none(first):
    old = promised(first, "http /health")
    assert breaks(old, {"http /health": {"fields": ["status: text", "version: number"]}})
    assert not breaks(
        old, {"http /health": {"fields": ["a: text", "status: text", "version: text"]}}
    )
