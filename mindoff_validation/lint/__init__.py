"""The work behind `manage.py lint_responses`."""
