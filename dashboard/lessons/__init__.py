"""Guided tours of the app. Each TOML file here is one lesson.

`files` reads and checks the lessons, and `numbers` computes the numbers that their text leaves to be filled in.
"""
