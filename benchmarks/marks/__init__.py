"""Marks against labels of meaning: making the output, labelling it, fitting and reporting."""
