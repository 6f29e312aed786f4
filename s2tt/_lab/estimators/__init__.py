"""Labels and examples for training confidence estimators."""
