"""The one way in for every table that users bring: CSV and its relatives, xlsx, and our JSON results."""

from flowsim.formats.tables.columns import Columns
from flowsim.formats.tables.read import TableOptions, read_columns, read_time_series

__all__ = ["Columns", "TableOptions", "read_columns", "read_time_series"]
