"""From word scores and checks of meaning to the doubts that a reader sees."""
