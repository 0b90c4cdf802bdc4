"""Validation that needs the database."""
