"""How large a table may be. docs/limits.md states these."""

HEADER_WITHIN = 100  # Filled rows.
MOST_COLUMNS = 1_000
LONGEST_CELL = 100_000  # Characters.
LONGEST_LINE = 1_000_000  # Characters.
MOST_UNPACKED_MEGABYTES = 250
MOST_SHEET_ROWS = 1_048_576  # As in Excel.
