"""Turns an equation's text into a syntax tree. Statements are read here, and values in `expression_parser`."""

from __future__ import annotations

import re
from collections.abc import Callable

from flowsim import limits
from flowsim.equations import syntax
from flowsim.equations.expression_parser import ExpressionParser
from flowsim.equations.lexer import CLOSERS, END, LINE_BREAK, NAME, NUMBER, NUMBER_PATTERN, REFERENCE, TEXT, Token
from flowsim.equations.syntax import Node

_PLAIN_NUMBER = re.compile(NUMBER_PATTERN)
_BLOCK_ENDS = frozenset({END, "end", "else", "catch"})
_TARGET_PARTS = frozenset({NAME, REFERENCE, TEXT, ".", "*", ","})
_RETURN_IN_TRY = "return cannot leave a try block"
_BRANCHES_PER_LEVEL = 4  # a long else-if chain is ordinary, though each branch does deepen the tree


def parse(text: str) -> Node:
    """The tree of an equation: its only statement, or a Block of none or several."""
    if _PLAIN_NUMBER.fullmatch(text):
        return syntax.Literal((0, len(text)), float(text))
    try:
        return _Parser(text).equation()
    except RecursionError:  # the limit was raised, or the caller's own stack is deep
        raise limits.NESTING.exceeded("Split the equation into smaller ones.") from None


class _Parser(ExpressionParser):
    in_try = False

    def equation(self) -> Node:
        self.accept(LINE_BREAK)
        node = self._statements()
        if self.token.kind != END:
            raise self.error(f'this "{self.token.text}" belongs to no block', self.token.span, "Remove it.")
        return node

    def _statements(self) -> Node:
        start = self.token.start
        statements = []
        while self.token.kind not in _BLOCK_ENDS:
            statements.append(self._statement())
            if self.token.kind != END:
                self._end_line()
        if len(statements) == 1:
            return statements[0]
        return syntax.Block((start, statements[-1].span[1] if statements else start), tuple(statements))

    def _end_line(self) -> None:
        token = self.token
        if token.kind in CLOSERS.values():
            raise self.error(
                f'this "{token.text}" closes nothing', token.span, "Remove it, or add its opening bracket."
            )
        if token.kind in _BLOCK_ENDS:
            raise self.expected("the end of the line", f'Put "{token.text}" on a new line.')
        if not self.accept(LINE_BREAK):
            raise self.unexpected_after_value("the end of the line")

    def _body(self) -> Node:
        if self.token.kind != END:
            self.expect(LINE_BREAK, "a new line", "The statements of a block start on a line of their own.")
        self.depth += 1
        self.check_depth()
        body = self._statements()
        self.depth -= 1
        return body

    def _end_block(self, opener: Token, word: str) -> None:
        if self.token.kind == END:
            hint = f'Add "end {word}" on a line of its own.'
            raise self.error(f'this "{opener.text}" has no "end {word}"', opener.span, hint)
        if not (self.accept("end") and self.accept(word)):
            raise self.expected(f'"end {word}" to close the "{opener.text}"')

    def _statement(self) -> Node:
        kind = self.token.kind
        if kind in _KEYWORD_STATEMENTS:
            return _KEYWORD_STATEMENTS[kind](self)
        if kind == "function" and self.peek().kind == NAME:
            return self._named_function()
        if kind == NAME and self.peek().kind == "(" and self.tokens[self._after(self.position + 1)].kind == "<-":
            return self._short_function()
        if kind in (NAME, REFERENCE) and self._at_targets():
            return self._assignment()
        return self.expression()

    def _after(self, position: int) -> int:
        """The position past the brackets that open at `position`."""
        opener = self.tokens[position].kind
        closer, unclosed = CLOSERS[opener], 0
        while (kind := self.tokens[position].kind) != END:
            position += 1
            unclosed += (kind == opener) - (kind == closer)
            if not unclosed:
                break
        return position

    def _at_targets(self) -> bool:
        position = self.position
        while True:
            kind = self.tokens[position].kind
            if kind in _TARGET_PARTS:
                position += 1
            elif kind in CLOSERS and kind != "(":
                position = self._after(position)
            else:
                return kind == "<-"

    def _assignment(self) -> Node:
        start = self.token.start
        targets = [self.operand()]
        while self.accept(","):
            targets.append(self.operand())
        if not self.accept("<-"):
            raise self.unexpected_after_value('"<-"')
        for target in targets:
            if not _is_assignable(target):
                hint = "Assign to a name, an [Element], name.key or name{row, column}."
                raise self.error("this cannot be assigned to", target.span, hint)
        value = self.expression()
        return syntax.Assign(self.since(start), tuple(targets), value)

    def _if(self) -> Node:
        opener = self.token
        branches: list[tuple[int, Node, Node]] = []
        otherwise = None
        while otherwise is None and self.token.kind == "if":
            self.check_depth(len(branches) // _BRANCHES_PER_LEVEL)
            start = self.take().start
            condition = self.expression()
            if self.token.kind == LINE_BREAK and self.peek().kind == "then":
                self.take()
            if not self.accept("then") and self.token.kind not in (LINE_BREAK, END):
                raise self.unexpected_after_value('"then"')
            branches.append((start, condition, self._body()))
            if self.accept("else") and self.token.kind != "if":
                otherwise = self._body()
        self._end_block(opener, "if")
        for start, condition, then in reversed(branches):
            otherwise = syntax.If(self.since(start), condition, then, otherwise)
        assert otherwise is not None
        return otherwise

    def _while(self) -> Node:
        opener = self.take()
        condition, body = self.expression(), self._body()
        self._end_block(opener, "loop")
        return syntax.While(self.since(opener.start), condition, body)

    def _for(self) -> Node:
        opener = self.take()
        name = self._new_name("a name for the loop's variable")
        if self.accept("in"):
            items, body = self.expression(), self._body()
            self._end_block(opener, "loop")
            return syntax.ForIn(self.since(opener.start), name, items, body)
        hint = 'A loop starts "for x in vector" or "for x from 1 to 10".'
        self.expect("from", '"in" or "from"', hint)
        first = self.expression()
        self.expect("to", '"to"', hint)
        last = self.expression()
        step = self.expression() if self.accept("by") else None
        body = self._body()
        self._end_block(opener, "loop")
        return syntax.For(self.since(opener.start), name, first, last, step, body)

    def _try(self) -> Node:
        opener = self.take()
        body = self._apart(self._body, in_try=True)
        self.expect("catch", '"catch"', 'A try block needs a line such as "catch error" before its "end try".')
        name, handler = self._new_name('a name for the error after "catch"'), self._body()
        self._end_block(opener, "try")
        return syntax.Try(self.since(opener.start), body, name, handler)

    def _apart(self, read: Callable[[], Node], in_try: bool = False) -> Node:
        """The body of a try block or a function, either of which decides what a `return` in it does."""
        outer, self.in_try = self.in_try, in_try
        try:
            return read()
        finally:
            self.in_try = outer

    def _return(self) -> Node:
        start = self.take().start
        value = self.expression()
        span = self.since(start)
        if self.in_try:  # Insight Maker's catch takes a return for an error
            return syntax.Block(span, (value, syntax.Throw(span, syntax.Literal(span, _RETURN_IN_TRY))))
        return syntax.Return(span, value)

    def _throw(self) -> Node:
        start = self.take().start
        hint = 'Write throw "message", or with a space and brackets: throw ("too big: " + x).'
        if not self.token.spaced:
            raise self.expected('a space and a message after "throw"', hint)
        value = self.atom()
        if self.token.kind not in (LINE_BREAK, END, ",", *CLOSERS.values()):
            raise self.expected("the end of the line", hint)
        return syntax.Throw(self.since(start), value)

    def anonymous_function(self) -> Node:
        opener = self.take()
        parameters = self._parameters()
        if self.token.kind == LINE_BREAK:
            body = self._apart(self._body)
            self._end_block(opener, "function")
        else:
            self.depth += 1
            body = self._apart(self._statement)
            self.depth -= 1
        return syntax.Function(self.since(opener.start), parameters, body)

    def _named_function(self) -> Node:
        opener = self.take()
        name, parameters, body = self.atom(), self._parameters(), self._apart(self._body)
        self._end_block(opener, "function")
        span = self.since(opener.start)
        return syntax.Assign(span, (name,), syntax.Function(span, parameters, body, is_named=True))

    def _short_function(self) -> Node:
        name, parameters = self.atom(), self._parameters()
        self.take()
        body = self.expression()
        span = self.since(name.span[0])
        return syntax.Assign(span, (name,), syntax.Function(span, parameters, body, is_named=True))

    def _parameters(self) -> tuple[tuple[str, Node | None], ...]:
        self.expect("(", '"(" and the function\'s parameters')
        parameters: list[tuple[str, Node | None]] = []
        more = self.token.kind != ")"
        while more:
            name = self._new_name("a parameter's name")
            if parameters and parameters[-1][1] and self.token.kind != "=":
                raise self.expected(f'a default for "{name}"', "Parameters with defaults come after those without.")
            parameters.append((name, self._default() if self.accept("=") else None))
            more = self.accept(",")
        self.expect(")", '"," or ")"', "A parameter is a name, perhaps with a plain default: f(x, y = 2).")
        return tuple(parameters)

    def _default(self) -> Node:
        start = self.token.start
        if self.accept("-"):
            number = self.expect(NUMBER, "a number")
            return syntax.Literal(self.since(start), -float(number.text))
        if self.token.kind not in (NUMBER, TEXT, "true", "false", "{", "«", "<<"):
            raise self.expected("a number, text, true, false or a vector as the default")
        return self.atom()

    def _new_name(self, wanted: str) -> str:
        return self.expect(NAME, wanted, self.reserved_word_hint()).text.lower()


def _is_assignable(target: Node) -> bool:
    if isinstance(target, syntax.Select):
        return isinstance(target.target, syntax.Name)
    if isinstance(target, syntax.Reference):
        return True
    while isinstance(target, syntax.Member):
        target = target.target
    return isinstance(target, syntax.Name)


_KEYWORD_STATEMENTS = {
    "if": _Parser._if,
    "while": _Parser._while,
    "for": _Parser._for,
    "try": _Parser._try,
    "return": _Parser._return,
    "throw": _Parser._throw,
}
