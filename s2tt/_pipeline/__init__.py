"""The stages from audio to scored segments."""
