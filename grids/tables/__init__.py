"""Users' tables as they come: CSV and its relatives, and Excel workbooks."""

from grids.tables.cells import words_of
from grids.tables.dates import DateOrder, Stamps
from grids.tables.table import Table, read_table

__all__ = ["DateOrder", "Stamps", "Table", "read_table", "words_of"]
