"""The flags that settle an ambiguous data file. They mean the same in every command that reads one."""

from typing import Annotated

import typer

Delimiter = Annotated[
    str | None, typer.Option("--delimiter", metavar="CHAR", help='What separates the cells: ",", ";", tab or space.')
]
DecimalMark = Annotated[str | None, typer.Option("--decimal", metavar="MARK", help='The decimal mark: "." or ",".')]
Encoding = Annotated[
    str | None, typer.Option("--encoding", metavar="NAME", help="For files that are not UTF-8, such as cp1251.")
]
Sheet = Annotated[str | None, typer.Option("--sheet", metavar="NAME", help="The workbook's sheet, by name or number.")]
TimeColumn = Annotated[
    str | None, typer.Option("--time-column", metavar="HEADING", help='The column of times, if not headed "Time".')
]
