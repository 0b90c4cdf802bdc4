"""Imports that pair a file's rows with stored ones, and save them. This needs Django's settings."""
