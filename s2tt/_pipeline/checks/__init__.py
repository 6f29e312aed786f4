"""Rule-based checks of meaning. They steer the decoder, and mark what is still wrong."""
