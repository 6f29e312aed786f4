"""The research toolkit: training, mining and evaluation."""
