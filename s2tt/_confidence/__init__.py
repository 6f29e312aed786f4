"""Which words to trust: labels to learn from, and doubts to show."""
