"""How each part of an equation depends on time."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from enum import IntEnum

from flowsim.compiler.plan import Formula
from flowsim.compiler.scan import defined_names
from flowsim.equations import syntax
from flowsim.equations.functions import BUILTINS
from flowsim.equations.syntax import Node
from flowsim.equations.units import TIME_UNITS

_CLOCKS = {"time", *map(str.lower, TIME_UNITS)}
_SHAPES = {"seasonal", "step", "staircase", "pulse", "ramp"}
_SCALINGS = {"unitless", "removeunits", *_CLOCKS}


class Timing(IntEnum):
    CONSTANT = 0
    LINEAR = 1  # a + b·time
    TIMED = 2  # any other function of time alone
    STOCKS = 3


def bent(timing: Timing) -> Timing:
    """After a function that is not a straight line."""
    return Timing.TIMED if timing is Timing.LINEAR else timing


class Reading:
    """One formula, or one statement of the globals, with the timing of each of its nodes."""

    def __init__(
        self, formula: Formula, elements: Mapping[str, Timing], unknown: Timing, shared: Mapping[str, Timing]
    ) -> None:
        """`unknown` is the timing of a local variable that cannot be followed, and `shared` that of each global."""
        self.formula, self._elements = formula, elements
        self._names = {**shared, **dict.fromkeys({"x", "key", "self", *defined_names(formula.tree)}, unknown)}
        self._timings: dict[Node, Timing] = {}
        self.timing = Timing.CONSTANT

    def __getitem__(self, node: Node) -> Timing:
        return self._timings[node]

    def nodes(self) -> Iterator[tuple[Node, tuple[Node, ...]]]:
        """Each node after those below it, with the assignments that it may need. This works the timings out."""
        tree = self.formula.tree
        statements = tree.statements if isinstance(tree, syntax.Block) else (tree,)
        assignments = (
            node
            for node in syntax.walk(tree)
            if isinstance(node, syntax.Assign | syntax.Function | syntax.For | syntax.ForIn)
        )
        times_set = Counter(name for node in assignments for name in _names_set_by(node))
        before: tuple[Node, ...] = ()
        for statement in statements:
            for node in reversed(list(syntax.walk(statement))):
                self._timings[node] = self._of(node)
                yield node, before
            match statement:
                case syntax.Assign(targets=(syntax.Name(name=name),)) if times_set[name] == 1:
                    self._names[name] = self[statement.value]
                    before += (statement,) * (self[statement.value] <= Timing.LINEAR)
        decisive = [one for one in statements[:-1] if not isinstance(one, syntax.Assign)]  # an early `return`
        self.timing = max(
            [*(bent(self[one]) for one in decisive), *map(self.__getitem__, statements[-1:]), self.timing]
        )

    def builtin_call(self, node: Node) -> tuple[str, Sequence[Node]]:
        """The name of the built-in function that the node calls, and the arguments; no name if it calls none."""
        match node:
            case syntax.Call(function=syntax.Name(name=name)) if name in BUILTINS and name not in self._names:
                return name, node.arguments
            case syntax.Call(function=syntax.Member(name=name, target=target)) if name.lower() in BUILTINS:
                return name.lower(), (target, *node.arguments)
        return "", ()

    def _of(self, node: Node) -> Timing:
        below = [self[child] for child in syntax.children(node)]
        most = max(below, default=Timing.CONSTANT)
        name, arguments = self.builtin_call(node)
        if name in _SCALINGS:
            return max(map(self.__getitem__, arguments), default=Timing.LINEAR)
        match node:
            case syntax.Reference():
                return self._elements.get(node.key, Timing.STOCKS)
            case syntax.Name():
                return self._names.get(node.name, Timing.TIMED if reads_time(node) else Timing.CONSTANT)
            case syntax.Binary(operator="+" | "-") | syntax.Unary(operator="-"):
                return most
            case syntax.WithUnits() | syntax.VectorLiteral() | syntax.Block(statements=(_,)):
                return most
            case syntax.Binary(operator="*") if Timing.CONSTANT in below:
                return most
            case syntax.Binary(operator="/") if below[1] is Timing.CONSTANT:
                return most
        return max(bent(most), Timing.TIMED if name in _SHAPES else Timing.CONSTANT)


def reads_time(node: Node) -> bool:
    return isinstance(node, syntax.Name | syntax.Member) and node.name.lower() in _CLOCKS | _SHAPES


def _names_set_by(node: syntax.Assign | syntax.Function | syntax.For | syntax.ForIn) -> list[str]:
    if isinstance(node, syntax.Assign):
        return [part.name for target in node.targets for part in syntax.walk(target) if isinstance(part, syntax.Name)]
    return [name for name, _ in node.parameters] if isinstance(node, syntax.Function) else [node.name]
