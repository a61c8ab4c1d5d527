"""Cuts an equation into tokens, and gives the parsers a cursor over them."""

from __future__ import annotations

import re
import unicodedata
from itertools import islice
from typing import NamedTuple

from flowsim import limits
from flowsim.errors import EquationError, Span

# Token kinds. A keyword's or symbol's kind is its own standard spelling.
NUMBER, TEXT, NAME, REFERENCE, LINE_BREAK, END = "NUMBER", "TEXT", "NAME", "REFERENCE", "LINE_BREAK", "END"

KEYWORDS = frozenset({
    "and", "by", "catch", "cubed", "else", "end", "false", "for", "from", "function", "if", "in", "loop", "mod", "new",
    "not", "or", "per", "return", "squared", "then", "throw", "to", "true", "try", "while", "xor",
})  # fmt: skip
CLOSERS = {"(": ")", "{": "}", "«": "»", "<<": ">>"}
NUMBER_PATTERN = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"

_SURELY_SHORT = 1000
_SYNONYMS = {"==": "=", "<>": "!=", "&&": "and", "||": "or", "!": "not", "%": "mod"}
_COMMENT = re.compile(r"/\*.*?\*/|(?:\#|//)[^\r\n]*", re.DOTALL)
_TOKEN = re.compile(
    rf"""((?:[ \t\f]+|{_COMMENT.pattern})*+)
    (?: (?P<REFERENCE>\[[^\[\]]+\]|\[\[[^\[\]]+\]\])
      | (?P<NUMBER>{NUMBER_PATTERN})
      | (?P<symbol><[-=><]|>[=>]|[=!]=|&&|\|\||/(?!\*)|[-+*^%=<>!(){{}}«»,:.])
      | (?P<NAME>[^\W\d_]\w*)
      | (?P<LINE_BREAK>[\r\n])
      | (?P<TEXT>"(?:[^"\\]|\\.)*+"|"[^"]*"|'[^']*')
      | (?P<END>\Z)
      | (?P<stray>.)
    )""",
    re.VERBOSE | re.DOTALL,
)
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "b": "\b", "f": "\f", '"': '"', "'": "'", "\\": "\\"}
_UNCLOSED = {
    '"': ("this text is never closed", 'End it with ".'),
    "'": ("this text is never closed", "End it with '."),
    "/": ("this comment is never closed", "End it with */."),
    "[": ("this [ does not enclose a name", "Refer to an element as [Name]; the name cannot hold square brackets."),
    "]": ("this ] closes nothing", "Refer to an element as [Name]."),
}
_LOOKALIKES = {
    "×": "*", "·": "*", "÷": "/", "−": "-", "–": "-", "—": "-", "≠": "!=", "≤": "<=", "≥": ">=", "←": "<-",
    "“": '"', "”": '"', "‘": "'", "’": "'", "&": "and", "|": "or", "²": "^2", "³": "^3",
    ";": "a comma between values, or a line break between statements,",
}  # fmt: skip


class Token(NamedTuple):
    kind: str
    text: str
    start: int
    end: int
    spaced: bool  # a space comes before it, which tells `{2 (m)}` from `{f(m)}`

    @property
    def span(self) -> Span:
        return self.start, self.end


def tokenize(text: str) -> list[Token]:
    """The tokens of `text`, without comments, with one LINE_BREAK for any run of them, and ending in END."""
    tokens: list[Token] = []
    if len(text) > _SURELY_SHORT:
        limits.EQUATION_TOKENS.check(sum(1 for _ in islice(_TOKEN.finditer(text), limits.EQUATION_TOKENS.value + 1)))
    for match in _TOKEN.finditer(text):
        kind = match.lastgroup or END
        gap, word = match.group(1, kind)
        start, end = match.span(kind)
        if kind == "symbol":
            kind = _SYNONYMS.get(word, word)
        elif kind == NAME:
            if not word[0].isalpha():
                raise _stray(text, start)
            if word.lower() in KEYWORDS:
                kind = word.lower()
        elif kind == LINE_BREAK and tokens and tokens[-1].kind == LINE_BREAK:
            continue
        elif kind == "stray":
            raise _stray(text, start)
        spaced = gap == " " or (gap != "" and _COMMENT.sub("", gap) != "")
        tokens.append(tuple.__new__(Token, (kind, word, start, end, spaced)))  # twice as fast as Token(...)
        if kind == END:
            break
    return tokens


def unquote(quoted: str) -> str:
    """The value of a TEXT token. A backslash is special only between double quotes."""
    if quoted[0] == "'":
        return quoted[1:-1]
    return re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[0]), quoted[1:-1])


def _stray(text: str, position: int) -> EquationError:
    character = text[position]
    if character in _UNCLOSED:
        cause, hint = _UNCLOSED[character]
    elif character.isprintable():
        cause = f'the character "{character}" has no meaning here'
        hint = f"Write {_LOOKALIKES[character]} instead." if character in _LOOKALIKES else "Remove it."
    else:
        name = unicodedata.name(character, "control code").lower()
        cause = f"there is an invisible character here ({name}, U+{ord(character):04X})"
        hint = "Replace it with an ordinary space."
    return EquationError(cause, equation=text, span=(position, position + 1), hint=hint)


class Cursor:
    """A place in a text's tokens. `token` is the next one to be read."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = tokenize(text)
        self.position = 0
        self.token = self.tokens[0]

    def take(self) -> Token:
        """Read a token, which the caller has seen is not END."""
        taken = self.token
        self.position += 1
        self.token = self.tokens[self.position]
        return taken

    def accept(self, kind: str) -> bool:
        found = self.token.kind == kind
        if found:
            self.take()
        return found

    def expect(self, kind: str, wanted: str, hint: str | None = None) -> Token:
        if self.token.kind != kind:
            raise self.expected(wanted, hint)
        return self.take()

    def rewind(self, position: int) -> None:
        self.position = position
        self.token = self.tokens[position]

    def peek(self, ahead: int = 1) -> Token:
        return self.tokens[min(self.position + ahead, len(self.tokens) - 1)]

    def since(self, start: int) -> Span:
        """From the character at `start` to the end of the last token read."""
        return start, self.tokens[self.position - 1].end

    def error(self, cause: str, span: Span, hint: str | None = None) -> EquationError:
        return EquationError(cause, equation=self.text, span=span, hint=hint)

    def expected(self, wanted: str, hint: str | None = None) -> EquationError:
        token = self.token
        if token.kind == END:
            found = "there is nothing more"
        elif token.kind == LINE_BREAK:
            found = "the line ends"
        else:
            shown = token.text if len(token.text) <= 40 else f"{token.text[:40]}…"
            found = f"found {shown}" if token.kind in (TEXT, REFERENCE) else f'found "{shown}"'
        return self.error(f"expected {wanted}, but {found}", token.span, hint)
