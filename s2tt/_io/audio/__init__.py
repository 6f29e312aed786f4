"""Audio in: decoding, capture and resampling."""
