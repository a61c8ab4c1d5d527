"""Stocks that flows join, set out on a grid with the longest chain in one row."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import count

Cell = tuple[int, int]  # column, row
_LONGEST_ROW = 9


def chain_cells(stocks: Sequence[str], flows: Sequence[tuple[str, str]]) -> dict[str, Cell]:
    """A cell for each stock of one connected set. Flows run left to right, but for those that close a cycle."""
    order, onward = _acyclic(stocks, flows)
    depth: dict[str, int] = {}
    for stock in reversed(order):
        depth[stock] = 1 + max((depth[after] for after in onward[stock]), default=0)
    column = dict.fromkeys(order, 0)
    for stock in order:
        for after in onward[stock]:
            column[after] = max(column[after], column[stock] + 1)
    fed = {after for stock in order for after in onward[stock]}
    for stock in order:
        if stock not in fed and onward[stock]:  # a side source starts next to what it feeds
            column[stock] = min(column[after] for after in onward[stock]) - 1

    neighbours = defaultdict(list)
    for source, target in flows:
        neighbours[source].append(target)
        neighbours[target].append(source)
    cells: dict[str, Cell] = {}
    taken: set[Cell] = set()
    searches: dict[Cell, Iterator[int]] = {}
    for start in sorted(order, key=lambda stock: -depth[stock]):
        if start in cells:
            continue
        path = [start]
        while free := [after for after in onward[path[-1]] if after not in cells]:
            path.append(max(free, key=depth.__getitem__))
        near = next((cells[other][1] for stock in path for other in neighbours[stock] if other in cells), 0)
        rows = searches.setdefault((column[start], near), _rows_around(near))
        row = next(row for row in rows if not any((column[stock], row) in taken for stock in path))
        cells.update({stock: (column[stock], row) for stock in path})
        taken.update(cells[stock] for stock in path)
    return _folded(cells)


def _acyclic(stocks: Sequence[str], flows: Sequence[tuple[str, str]]) -> tuple[list[str], dict[str, list[str]]]:
    """The stocks upstream first, and where each flows to, leaving out the flows that close a cycle."""
    targets: dict[str, list[str]] = {stock: [] for stock in stocks}
    for source, target in flows:
        targets[source].append(target)
    fed = {target for _, target in flows}
    finished, seen = [], set()
    for root in sorted(stocks, key=fed.__contains__):
        stack = [] if root in seen else [(root, iter(targets[root]))]
        seen.add(root)
        while stack:
            after = next((stock for stock in stack[-1][1] if stock not in seen), None)
            if after is None:
                finished.append(stack.pop()[0])
            else:
                seen.add(after)
                stack.append((after, iter(targets[after])))
    rank = {stock: place for place, stock in enumerate(finished)}
    return finished[::-1], {stock: [t for t in targets[stock] if rank[t] < rank[stock]] for stock in stocks}


def _rows_around(row: int) -> Iterator[int]:
    yield row
    for distance in count(1):
        yield from (row + distance, row - distance)


def _folded(cells: Mapping[str, Cell]) -> dict[str, Cell]:
    """A chain too long for a page turns back on itself, as an ox ploughs."""
    columns = 1 + max(column for column, _ in cells.values())
    top = min(row for _, row in cells.values())
    rows = 1 + max(row for _, row in cells.values()) - top
    width = max(_LONGEST_ROW, math.ceil(math.sqrt(columns * rows * 1.3)))
    width = math.ceil(columns / math.ceil(columns / width))
    folded = {}
    for stock, (column, row) in cells.items():
        band, place = divmod(column, width)
        folded[stock] = (width - 1 - place if band % 2 else place, band * rows + row - top)
    return folded
