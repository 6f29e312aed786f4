"""`s2tt listen`: from the microphone to the terminal, log files or a room."""
