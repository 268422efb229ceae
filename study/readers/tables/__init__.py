"""The one reader of participants, questionnaires, measures and manifests."""

from study.readers.options import TableOptions
from study.readers.tables.reading import read_table
from study.readers.tables.table import Table

__all__ = ["Table", "TableOptions", "read_table"]
