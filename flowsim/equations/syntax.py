"""The syntax tree of an equation. Names are lower-cased; `span` is the node's place in the text."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from flowsim.errors import Span


@dataclass(slots=True, eq=False)
class Node:
    span: Span


@dataclass(slots=True, eq=False)
class Literal(Node):
    value: object  # a float, bool or str; the compiler also plants functions here


@dataclass(slots=True, eq=False)
class WithUnits(Node):
    """`{10 meters/second}`"""

    value: Node
    units: str


@dataclass(slots=True, eq=False)
class Reference(Node):
    """`[Name]`, or `[[Name]]` for a conveyor's whole contents. `name` is as typed and `key` is its `name_key`."""

    name: str
    key: str
    whole: bool = False


@dataclass(slots=True, eq=False)
class Name(Node):
    name: str


@dataclass(slots=True, eq=False)
class Unary(Node):
    operator: str  # - not
    operand: Node


@dataclass(slots=True, eq=False)
class Binary(Node):
    operator: str  # + - * / mod ^ = != < <= > >= and or xor
    left: Node
    right: Node


@dataclass(slots=True, eq=False)
class Range(Node):
    start: Node
    step: Node | None
    end: Node


@dataclass(slots=True, eq=False)
class VectorLiteral(Node):
    """Keys keep their letter case; the wildcard key is `*`."""

    items: tuple[Node, ...]
    keys: tuple[str, ...] | None = None


@dataclass(slots=True, eq=False)
class Select(Node):
    """`target{a, *}`; a selector of None is the star."""

    target: Node
    selectors: tuple[Node | None, ...]


@dataclass(slots=True, eq=False)
class Member(Node):
    """`target.name`, with the name as typed."""

    target: Node
    name: str


@dataclass(slots=True, eq=False)
class Call(Node):
    """A method call is a call whose function is a `Member`."""

    function: Node
    arguments: tuple[Node, ...]


@dataclass(slots=True, eq=False)
class New(Node):
    prototype: Node
    arguments: tuple[Node, ...]


@dataclass(slots=True, eq=False)
class Function(Node):
    """A function's value. A named definition is an `Assign` of one of these to a `Name`."""

    parameters: tuple[tuple[str, Node | None], ...]  # each with its default
    body: Node
    is_named: bool = False


@dataclass(slots=True, eq=False)
class Assign(Node):
    """Targets are names, references, members or selections; several of them take a vector apart."""

    targets: tuple[Node, ...]
    value: Node


@dataclass(slots=True, eq=False)
class Block(Node):
    """Statements in order. Its value is that of the last, or 0 if there is none."""

    statements: tuple[Node, ...]


@dataclass(slots=True, eq=False)
class If(Node):
    """`else if` is another `If` in `otherwise`."""

    condition: Node
    then: Node
    otherwise: Node | None


@dataclass(slots=True, eq=False)
class While(Node):
    condition: Node
    body: Node


@dataclass(slots=True, eq=False)
class For(Node):
    name: str
    start: Node
    end: Node
    step: Node | None
    body: Node


@dataclass(slots=True, eq=False)
class ForIn(Node):
    name: str
    items: Node
    body: Node


@dataclass(slots=True, eq=False)
class Return(Node):
    value: Node | None


@dataclass(slots=True, eq=False)
class Throw(Node):
    value: Node


@dataclass(slots=True, eq=False)
class Try(Node):
    body: Node
    name: str
    handler: Node


def children(node: Node) -> list[Node]:
    """The nodes directly below this one, in reading order."""
    if isinstance(node, Function):
        return [*(default for _, default in node.parameters if default), node.body]
    found: list[Node] = []
    fields: tuple[str, ...] = node.__match_args__
    for field in fields[1:]:
        part = getattr(node, field)
        if isinstance(part, Node):
            found.append(part)
        elif type(part) is tuple:
            found += [item for item in part if isinstance(item, Node)]
    return found


def walk(root: Node) -> Iterator[Node]:
    pending = [root]
    while pending:
        node = pending.pop()
        yield node
        pending += reversed(children(node))


def is_constant(root: Node) -> bool:
    """Whether it is only arithmetic on what is typed."""
    return all(type(node) in (Literal, WithUnits, Unary, Binary) for node in walk(root))


def item_labels(node: Node) -> tuple[str, ...]:
    """What the items of a vector that is typed out are called: its keys, or else 1, 2, 3…"""
    if not isinstance(node, VectorLiteral):
        return ()
    return tuple(node.keys or map(str, range(1, len(node.items) + 1)))
