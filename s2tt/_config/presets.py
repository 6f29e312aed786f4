"""Other defaults for speed or quality. docs/benchmarks.md compares them."""

PRESETS: dict[str, dict[str, object]] = {
    "fast": {},
    "balanced": {},
    "best": {"recognizers.whisper.model": "openai/whisper-small"},
}
