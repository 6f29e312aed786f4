from typing import Annotated

import typer

from s2tt._cli import options


def serve(
    host: Annotated[str | None, options.text("--host", "ADDRESS", "Default: 127.0.0.1.")] = None,
    port: Annotated[str | None, options.text("--port", "PORT", "Default: 2700.")] = None,
    token: options.Token = None,
    allow_anonymous: Annotated[
        bool, typer.Option("--allow-anonymous", help="Leave loopback even without a token.")
    ] = False,
    tls_certificate: Annotated[
        str | None, options.text("--tls-certificate", "FILE", "Serve over TLS, with this PEM file.")
    ] = None,
    tls_key: Annotated[str | None, options.text("--tls-key", "FILE", "Its private key.")] = None,
    store: Annotated[
        str | None,
        options.text("--store", "FOLDER|redis://HOST:PORT|none", "Where the rooms' text is kept."),
    ] = None,
    source: options.From = None,
    target: options.To = None,
    recognizer: options.Recognizer = None,
    recognizer_model: options.RecognizerModel = None,
    decoder: options.Decoder = None,
    model: options.Model = None,
    estimator_model: options.EstimatorModel = None,
    glossary: options.Glossary = None,
    preset: options.Preset = None,
    device: options.Device = None,
    one_best: options.OneBest = False,
    config: options.ConfigFile = None,
    assignments: options.Assignments = None,
) -> None:
    """Serve live translation: websockets, rooms and pages."""
    flags = {
        "server.host": host,
        "server.port": port,
        "server.token": token,
        "server.allow_anonymous": allow_anonymous,
        "server.tls_certificate": tls_certificate,
        "server.tls_key": tls_key,
        "server.store": store,
        "from": source,
        "to": target,
        "estimator_model": estimator_model,
        "glossary": glossary,
        "preset": preset,
        "device": device,
        "one_best": one_best,
        **options.engines(recognizer, recognizer_model, decoder, model),
    }
    settings = options.settings(config, assignments, flags)
    from s2tt._apps.server.main import run_server

    run_server(settings)
