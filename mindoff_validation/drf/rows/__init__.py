"""Matches a payload with the rows that it updates, and judges the rows that it would save."""
