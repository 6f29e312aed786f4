"""The models that tests use. They ask the real hub for no others."""

import json

WHISPER, T5, FLAN = "openai/whisper-base", "google-t5/t5-small", "google/flan-t5-base"
TRANSLATORS = {"en-fr": T5, "en-de": T5, "en-ro": T5, "fr-en": FLAN, "es-en": FLAN}
SETTINGS = f'''
[recognizers.whisper]
model = "{WHISPER}"
[decoders.neural.models]
''' + "".join(f"{pair} = {json.dumps(name)}\n" for pair, name in TRANSLATORS.items())
