"""Reading a CSV file or a workbook as numbered rows of cells, and writing rejected rows back."""

from .errors import TableError
from .opening import open_table
from .table import Table, TableRow

__all__ = ["Table", "TableError", "TableRow", "open_table"]
