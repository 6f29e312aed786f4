"""Voice activity detection (VAD), and endpointing into utterances."""
