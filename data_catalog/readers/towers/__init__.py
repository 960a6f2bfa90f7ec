"""Readers of tower records. Each returns a `TowerRecord`, whose rows the pipeline then checks."""
