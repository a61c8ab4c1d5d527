"""The half of the grammar that reads values: operators, vectors, calls and selections."""

from __future__ import annotations

from abc import ABC, abstractmethod

from flowsim import limits
from flowsim.equations import syntax
from flowsim.equations.lexer import (
    CLOSERS,
    END,
    KEYWORDS,
    LINE_BREAK,
    NAME,
    NUMBER,
    REFERENCE,
    TEXT,
    Cursor,
    Token,
    unquote,
)
from flowsim.equations.remarks import remark
from flowsim.equations.syntax import Node
from flowsim.equations.unit_syntax import read_units
from flowsim.errors import EquationError
from flowsim.model.names import name_key

# All of these group to the left. Tighter still, in order: ranges, minus, ^, not.
_PRECEDENCE = {
    "or": 1, "xor": 2, "and": 3, "=": 4, "!=": 4, "<": 5, "<=": 5, ">": 5, ">=": 5,
    "+": 6, "-": 6, "*": 7, "/": 7, "mod": 7,
}  # fmt: skip
_SUFFIXES = frozenset({".", *CLOSERS})
_VALUE_STARTS = frozenset({NUMBER, TEXT, NAME, REFERENCE, "true", "false", *CLOSERS})
_ONE_LINE = "A line may break only between statements, between a vector's items, or just inside ( )."
_VALUE_HINTS = {
    LINE_BREAK: _ONE_LINE,
    "+": "A value cannot start with +. Remove it, or join this line to the one before.",
    "-": "Put the negative value in brackets: -(-x).",
    "*": "A power is written with ^, as in 2^3.",
    "not": "Put the inner condition in brackets: not (not x).",
    "if": "An if block is not a value. Use IfThenElse(condition, a, b).",
    "mod": "mod goes between its two values: 7 mod 3.",
}
_FOLLOWER_HINTS = {
    "<-": "<- assigns to a name at the start of a line. To compare with a negative number, add a space: x < -1.",
    ":": "Write a range without spaces, as 1:10 or 0:2:10.",
    ".": "Write the dot without spaces around it.",
    ",": "Write numbers with a decimal point and no commas, and vectors in braces: {1, 2}.",
    "not": "For a factorial, write Factorial(n); for unequal, !=.",
    LINE_BREAK: _ONE_LINE,
}


class ExpressionParser(Cursor, ABC):
    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.depth = 0
        self.max_depth = limits.NESTING.value
        self.unnamed_vectors: set[int] = set()  # positions of those that only begin like named ones
        self.tokens_reread = 0

    @abstractmethod
    def anonymous_function(self) -> Node: ...

    def check_depth(self, more: int = 0) -> None:
        if self.depth + more > self.max_depth:
            raise limits.NESTING.exceeded("Split the equation into smaller ones.")

    def expression(self) -> Node:
        """Operators wait on a stack, so that only brackets cost recursion."""
        self.check_depth()
        self.depth += 1
        waiting: list[tuple[int, str, Node, int]] = []
        while True:
            start = self.token.start
            node = self._power()
            if self.token.kind == ":":
                node = self._range(node, start)
            precedence = _PRECEDENCE.get(self.token.kind, 0)
            while waiting and waiting[-1][0] >= precedence:
                _, operator, left, start = waiting.pop()
                node = syntax.Binary(self.since(start), operator, left, node)
            if not precedence:
                self.depth -= 1
                return node
            waiting.append((precedence, self.take().kind, node, start))

    def _range(self, first: Node, start: int) -> Node:
        rest: list[Node] = []
        while len(rest) < 2 and self.token.kind == ":" and not (self.token.spaced or self.peek().spaced):
            self.take()
            rest.append(self._power())
        if not rest:
            return first
        return syntax.Range(self.since(start), first, rest[0] if len(rest) == 2 else None, rest[-1])

    def _power(self) -> Node:
        """A leading minus covers the whole power (-2^2 is -4), one in an exponent only its base (2^-1^2 is 2)."""
        sign = self.take() if self.token.kind == "-" else None
        start = self.token.start
        node = self.operand()
        if self.token.kind == "^":
            bases = []
            while self.accept("^"):
                bases.append((node, start))
                self.check_depth(len(bases))
                start = self.token.start
                negative = self.accept("-")
                node = self.operand()
                if negative:
                    node = syntax.Unary(self.since(start), "-", node)
            for base, start in reversed(bases):
                node = syntax.Binary(self.since(start), "^", base, node)
        return syntax.Unary(self.since(sign.start), "-", node) if sign else node

    def operand(self) -> Node:
        """A value with the calls, members and selections that follow it, and perhaps a `not` before it."""
        negation = self.take() if self.token.kind == "not" else None
        start = self.token.start
        node = _STARTS.get(self.token.kind, ExpressionParser._other_value)(self)
        links = 0
        while self.token.kind in _SUFFIXES and not self.token.spaced:
            links += 1
            self.check_depth(links - 1)
            if self.token.kind == "(":
                arguments = self._arguments()
                node = syntax.Call(self.since(start), node, arguments)
            elif self.token.kind == ".":
                node = self._member(node, start)
            else:
                selectors = self._selectors()
                node = syntax.Select(self.since(start), node, selectors)
        return syntax.Unary(self.since(negation.start), "not", node) if negation else node

    def atom(self) -> Node:
        """A value without what follows it."""
        return _STARTS.get(self.token.kind, ExpressionParser._other_value)(self)

    def _number(self) -> Node:
        _, text, start, end, _ = self.take()
        return syntax.Literal((start, end), float(text))

    def _name(self) -> Node:
        _, text, start, end, _ = self.take()
        return syntax.Name((start, end), text.lower())

    def _reference(self) -> Node:
        _, text, start, end, _ = self.take()
        name = text.strip("[]")
        return syntax.Reference((start, end), name, name_key(name), text[1] == "[")

    def _other_value(self) -> Node:
        token = self.token
        if token.kind in (TEXT, "true", "false"):
            self.take()
            return syntax.Literal(token.span, unquote(token.text) if token.kind == TEXT else token.kind == "true")
        if token.kind == "function":
            return self.anonymous_function()
        if self.accept("new"):
            name = self.expect(NAME, 'the name of a vector after "new"')
            arguments = self._arguments() if self.token.kind == "(" and not self.token.spaced else ()
            return syntax.New(self.since(token.start), syntax.Name(name.span, name.text.lower()), arguments)
        raise self.expected("a value", _VALUE_HINTS.get(token.kind) or self.reserved_word_hint())

    def _group(self) -> Node:
        opener = self.take()
        self.accept(LINE_BREAK)
        node = self.expression()
        self.accept(LINE_BREAK)
        self.close(opener)
        return node

    def _arguments(self) -> tuple[Node, ...]:
        opener = self.take()
        arguments = [] if self.token.kind in (")", END) else [self.expression()]
        while self.accept(","):
            arguments.append(self.expression())
        self.close(opener)
        return tuple(arguments)

    def _selectors(self) -> tuple[Node | None, ...]:
        opener = self.take()
        selectors = [self._selector()]
        while self.accept(","):
            selectors.append(self._selector())
        self.close(opener)
        return tuple(selectors)

    def _selector(self) -> Node | None:
        if self.accept("*"):
            return None
        node = self.expression()
        if not (type(node) is syntax.Binary and node.operator == "*") or syntax.is_constant(node):
            return node
        typed = self.text[slice(*node.span)]
        remark(f"as in Insight Maker, the selector {{{typed}}} acts as {{*}}. For one item, write {{{typed} + 0}}.")
        return None

    def _member(self, target: Node, start: int) -> Node:
        dot = self.take()
        if self.token.spaced:
            raise self.error("there is a space after this dot", dot.span, _FOLLOWER_HINTS["."])
        if self.accept("*"):
            return syntax.Select(self.since(start), target, (None,))
        if self.token.kind not in (NAME, TEXT):
            raise self.expected("a name after the dot", self.reserved_word_hint())
        name = _key(self.take())
        return syntax.Member(self.since(start), target, name)

    def _vector(self) -> Node:
        """A vector, or a number with units. `{a:2}` has a named item, but `{a:2, 3}` starts with a range."""
        position, opener = self.position, self.take()
        one_line = not self.accept(LINE_BREAK)
        named = position not in self.unnamed_vectors and self._at_key()
        keys: list[str] = []
        items: list[Node] = []
        more = self.token.kind not in (CLOSERS[opener.kind], END)
        while more:
            if named and not self._at_key():
                return self._reread_unnamed(position)
            if named:
                keys.append(_key(self.take()))
                self.accept(LINE_BREAK)
                self.take()
                self.accept(LINE_BREAK)
            items.append(self.expression())
            units_follow = self.token.spaced and self.token.kind in (NAME, NUMBER, "(")
            if units_follow and len(items) == 1 and one_line and not named and opener.kind == "{":
                return self._with_units(opener, items[0])
            self.accept(LINE_BREAK)
            more = self.accept(",")
            self.accept(LINE_BREAK)
        self.close(opener)
        return syntax.VectorLiteral(self.since(opener.start), tuple(items), tuple(keys) if named else None)

    def _at_key(self) -> bool:
        if self.token.kind not in (NAME, TEXT, "*"):
            return False
        return self.peek(2 if self.peek().kind == LINE_BREAK else 1).kind == ":"

    def _reread_unnamed(self, position: int) -> Node:
        mixed = self.expected(
            "a name and a colon",
            self.reserved_word_hint() or "Name every item of a vector or none, with no comma after the last.",
        )
        self.unnamed_vectors.add(position)
        self.tokens_reread += self.position - position
        limits.EQUATION_TOKENS.check(self.tokens_reread)
        self.rewind(position)
        try:
            return self._vector()
        except EquationError:
            raise mixed from None

    def _with_units(self, opener: Token, value: Node) -> Node:
        start = self.token.start
        if self.token.kind == NUMBER and self.peek().kind != "/":
            raise self.expected("a comma between the items")
        read_units(self, "}", self.depth)
        units = self.text[slice(*self.since(start))]
        self.take()
        return syntax.WithUnits(self.since(opener.start), value, units)

    def close(self, opener: Token) -> None:
        closer = CLOSERS[opener.kind]
        if self.accept(closer):
            return
        if all(token.kind != closer for token in self.tokens[self.position :]):
            raise self.error(f'this "{opener.text}" is never closed', opener.span, f'Add the missing "{closer}".')
        if self.tokens[self.position - 1].kind == LINE_BREAK and opener.kind == "(":
            raise self.expected(f'"{closer}"', _ONE_LINE)
        raise self.unexpected_after_value(f'"{closer}"')

    def unexpected_after_value(self, wanted: str) -> EquationError:
        token = self.token
        if token.kind in CLOSERS and self.tokens[self.position - 1].kind in (NAME, REFERENCE):
            return self.expected("an operator", "To call or select, remove the space before it; to multiply, add *.")
        if token.kind in _VALUE_STARTS:
            return self.expected(f"an operator or {wanted}", "Is an operator such as *, or a comma, missing before it?")
        return self.expected(wanted, _FOLLOWER_HINTS.get(token.kind))

    def reserved_word_hint(self) -> str | None:
        word = self.token.text
        if word.lower() not in KEYWORDS:
            return None
        return f'"{word}" is a word of the language. Choose another name or, for a vector\'s key, put it in quotes.'


def _key(token: Token) -> str:
    return unquote(token.text) if token.kind == TEXT else token.text


_STARTS = {
    NUMBER: ExpressionParser._number,
    NAME: ExpressionParser._name,
    REFERENCE: ExpressionParser._reference,
    "(": ExpressionParser._group,
    **dict.fromkeys(("{", "«", "<<"), ExpressionParser._vector),
}
