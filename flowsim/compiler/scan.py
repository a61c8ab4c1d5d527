"""One pass over a formula: what it reads, and what is wrong with it that shows without running it."""

from __future__ import annotations

from collections.abc import Mapping

from flowsim.compiler.plan import Element, Formula, Needs
from flowsim.equations import syntax
from flowsim.equations.calls import BASES
from flowsim.equations.evaluator import CONSTANTS, unknown_name
from flowsim.equations.functions import BUILTINS
from flowsim.equations.syntax import Node
from flowsim.errors import EquationError, Problem, did_you_mean

_IMPLICIT = {"x", "key", "self", "parent"}
_AGENT_FUNCTIONS = {
    *("findall", "findstate", "findnotstate", "findindex", "findnearby", "findnearest", "findfurthest"),
    *("setvalue", "location", "setlocation", "movetowards", "connected", "unconnect", "populationsize"),
    *("connectionweight", "setconnectionweight"),
}
_SUGGESTIONS = 20  # each one searches every name

# How surely a node is evaluated. An unknown name is reported at once unless the run may well do without it.
_ALWAYS, _SOMETIMES, _FORGIVEN = range(3)


def defined_names(tree: Node) -> set[str]:
    names: set[str] = set()
    for node in syntax.walk(tree):
        if isinstance(node, syntax.Assign):
            names.update(target.name for target in node.targets if isinstance(target, syntax.Name))
        elif isinstance(node, syntax.Function):
            names.update(name for name, _ in node.parameters)
        elif isinstance(node, syntax.For | syntax.ForIn | syntax.Try):
            names.add(node.name)
    return names


def assigned_at_top(tree: Node) -> set[str]:
    statements = tree.statements if isinstance(tree, syntax.Block) else (tree,)
    targets = [target for node in statements if isinstance(node, syntax.Assign) for target in node.targets]
    tried = [assigned_at_top(node.body) for node in statements if isinstance(node, syntax.Try)]
    return {target.name for target in targets if isinstance(target, syntax.Name)}.union(*tried)


def _may_return(node: Node) -> bool:
    """A `return` inside a function's definition leaves only that function."""
    pending = [node]
    while pending:
        node = pending.pop()
        if isinstance(node, syntax.Return):
            return True
        if not isinstance(node, syntax.Function):
            pending += syntax.children(node)
    return False


class Scanner:
    def __init__(self, elements: Mapping[str, Element], globals_: Node) -> None:
        self.problems: list[Problem] = []
        self.remembered: set[str] = set()
        self.remembers_all = False
        self.changes_globals = False
        self._elements = elements
        self._globals = assigned_at_top(globals_) | {*CONSTANTS, *BASES.values()}

    def scan(self, formula: Formula, label: str, is_globals: bool = False) -> Needs:
        self._formula, self._label, self._is_globals = formula, label, is_globals
        self._defined: set[str] | None = None
        needs = Needs()
        pending: list[tuple[Node, int]] = [(formula.tree, _ALWAYS)]
        while pending:
            node, certainty = pending.pop()
            if type(node) is syntax.Binary:
                pending += ((node.right, certainty), (node.left, certainty))
            elif type(node) is syntax.Reference:
                if self._resolves(node):
                    (needs.sometimes if certainty else needs.always).add(node.key)
            elif type(node) is not syntax.Literal:
                pending += reversed(self._visit(node, certainty, needs))
        return needs

    def _visit(self, node: Node, certainty: int, needs: Needs) -> list[tuple[Node, int]]:
        maybe, below = max(certainty, _SOMETIMES), syntax.children(node)
        match node:
            case syntax.Name() if certainty == _ALWAYS:
                self._check_name(node)
            case syntax.Call():
                return self._visit_call(node, certainty, needs)
            case syntax.Assign():
                return self._visit_assignment(node, certainty)
            case syntax.Try():
                return [(node.body, _FORGIVEN), (node.handler, maybe)]
            case syntax.Function():
                return [(child, _FORGIVEN if self._is_globals else maybe) for child in below]
            case syntax.If() | syntax.While() | syntax.For() | syntax.ForIn():
                return [(below[0], certainty), *((child, maybe) for child in below[1:])]
            case syntax.Block():
                for index, statement in enumerate(below[:-1]):
                    if _may_return(statement):
                        return [(child, certainty if i <= index else maybe) for i, child in enumerate(below)]
        return [(child, certainty) for child in below]

    def _visit_assignment(self, node: syntax.Assign, certainty: int) -> list[tuple[Node, int]]:
        for target in node.targets:
            root = target
            while isinstance(root, syntax.Member | syntax.Select):
                root = root.target
            if isinstance(root, syntax.Name) and root.name in self._globals and (certainty or not self._is_globals):
                self.changes_globals = True
            elif isinstance(target, syntax.Reference):
                self._resolves(target)
        parts = [target for target in node.targets if isinstance(target, syntax.Member | syntax.Select)]
        return [(child, certainty) for child in (node.value, *parts)]

    def _visit_call(self, node: syntax.Call, certainty: int, needs: Needs) -> list[tuple[Node, int]]:
        function, arguments = node.function, list(node.arguments)
        if isinstance(function, syntax.Member):
            name, arguments = function.name.lower(), [function.target, *arguments]
        elif isinstance(function, syntax.Name):
            name = function.name
        else:
            return [(child, certainty) for child in (function, *arguments)]
        is_sure = certainty < _FORGIVEN and isinstance(function, syntax.Name)
        on_element = bool(arguments) and isinstance(arguments[0], syntax.Reference)
        if name in _AGENT_FUNCTIONS and (on_element or is_sure) and not self._is_defined(name):
            self._report(EquationError("this is a function of agent populations, which flowsim does not run"), function)
        elif is_sure:
            self._check_name(function)  # type: ignore[arg-type]
        try:
            kinds = [p.kind for p in BUILTINS[name].parameters_for(len(arguments))] if name in BUILTINS else []
        except EquationError as error:
            kinds = []
            if is_sure and certainty == _ALWAYS and not self._is_defined(name):
                self._report(error, node)
        if not kinds or self._is_defined(name):
            return [(argument, certainty) for argument in arguments]
        return [
            (argument, max(certainty, _SOMETIMES) if kind == "Lazy" else certainty)
            for argument, kind in zip(arguments, kinds, strict=True)
            if kind != "Element" or not self._names_element(argument, name, needs)
        ]

    def _names_element(self, argument: Node, function: str, needs: Needs) -> bool:
        if not isinstance(argument, syntax.Reference):
            self.remembers_all = True
            return False
        if self._resolves(argument) and function != "convertertable":
            self.remembered.add(argument.key)
            (needs.delayed if function == "delay" else needs.sometimes).add(argument.key)
        return True

    def _is_defined(self, name: str) -> bool:
        if self._defined is None:
            self._defined = defined_names(self._formula.tree)
        return name in self._globals or name in self._defined

    def _check_name(self, node: syntax.Name) -> None:
        if node.name in BUILTINS or node.name in _IMPLICIT or self._is_defined(node.name):
            return
        typed = self._formula.text[slice(*node.span)]
        if element := self._elements.get(node.name):
            error = EquationError(
                f"there is no variable or function named {typed}", hint=f"Did you mean [{element.name}]?"
            )
        else:
            error = unknown_name(typed, [*self._globals, *(self._defined or ())])
        self._report(error, node)

    def _resolves(self, node: syntax.Reference) -> bool:
        if self._is_globals:
            self._report(EquationError("the globals cannot read elements", hint="Pass it in as an argument."), node)
        elif node.key in self._elements:
            return True
        else:
            names = (element.name for element in self._elements.values() if not element.hidden)
            hint = did_you_mean(node.name, names, "[{}]") if len(self.problems) < _SUGGESTIONS else None
            self._report(EquationError(f"there is no element named [{node.name}]", hint=hint), node)
        return False

    def _report(self, error: EquationError, node: Node) -> None:
        self.problems += error.locate(element=self._label, equation=self._formula.text, span=node.span).problems
