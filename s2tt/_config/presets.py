"""Other defaults for speed or quality. docs/archives.md lists them."""

PRESETS: dict[str, dict[str, object]] = {
    "fast": {
        "recognizers.whisper.model": "openai/whisper-base",
        "recognizers.whisper.beam_size": 2,
        "recognizers.whisper.min_window_s": 12.0,
        "decoders.neural.max_hypotheses": 1,
        "decoders.neural.beam_size": 2,
        "estimators.trained.use_encoder": False,
    },
    "balanced": {},
    "best": {
        "recognizers.whisper.model": "openai/whisper-small",
        "recognizers.whisper.beam_size": 8,
        "decoders.neural.max_hypotheses": 6,
    },
}

FORMER_DEFAULTS: dict[str, object] = {
    "recognizers.whisper.model": "openai/whisper-base",
    "recognizers.whisper.beam_size": 8,
}
"""A config.toml copied from an earlier release spells these out, and presets still change them."""
