"""Readers of satellite scenes, and of the maps that are made from them."""
