"""From the text of a formula to its tree."""

import re
from dataclasses import dataclass
from decimal import Decimal

from comparisons.errors import Problem, Refused
from comparisons.formulas.functions import FUNCTIONS

MAX_LENGTH = 1000
MAX_TOKENS = 400
MAX_NESTING = 30
PI_NAMES = ("pi", "π")

_NAME = r"[^\W\d²³][^\W²³]*"
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<name>{_NAME})|(?P<sign>\*\*|[-+*/^(),²³\[\]])|(?P<other>\S)"
)
# One character for one, so that positions still hold.
_TYPOGRAPHY = str.maketrans("−–×·⋅÷", "--***/")
_HINTS = {
    "%": " Write a percentage as a fraction, such as 0.5/100.",
    "=": " Write only the right-hand side.",
    ";": " Separate a function's arguments with commas.",
    "√": " Write sqrt(…).",
    "{": " Use round brackets.",
}


class FormulaError(Refused):
    """A formula that cannot be read or has no value. `position` counts characters from 1."""

    def __init__(self, message: str, position: int = 0) -> None:
        self.position = position
        super().__init__(Problem(message, f"character {position}" if position else ""))


@dataclass(frozen=True)
class Number:
    text: str
    position: int


@dataclass(frozen=True)
class Name:
    text: str
    position: int


@dataclass(frozen=True)
class Apply:
    operation: str
    arguments: tuple["Node", ...]
    position: int


Node = Number | Name | Apply


@dataclass(frozen=True)
class _Token:
    kind: str
    text: str
    position: int


def is_name(text: str) -> bool:
    """Whether `text` can stand for a quantity in a formula."""
    return bool(re.fullmatch(_NAME, text)) and text not in (*FUNCTIONS, *PI_NAMES)


def read(text: str) -> Node:
    if len(text) > MAX_LENGTH:
        raise FormulaError(f"A formula can have at most {MAX_LENGTH} characters.")
    tokens = [
        _Token(match.lastgroup or "", match[0].replace("**", "^"), match.start() + 1)
        for match in _TOKEN.finditer(text.translate(_TYPOGRAPHY))
    ]
    if not tokens:
        raise FormulaError("The formula is empty.")
    if len(tokens) > MAX_TOKENS:
        raise FormulaError(f"A formula can have at most {MAX_TOKENS} numbers, names and signs.")
    for before, token in zip(["", *(each.text for each in tokens)], tokens, strict=False):
        if token.text == "[" and before != "Q":
            message = "Use round brackets. Square brackets are only for Q[a, b]."
            raise FormulaError(message, token.position)
        if token.kind == "other":
            hint = _HINTS.get(token.text, "")
            raise FormulaError(f"“{token.text}” has no meaning in a formula.{hint}", token.position)
    parser = _Parser([*tokens, _Token("end", "", len(text.rstrip()) + 1)])
    tree = parser.sum()
    if parser.next.kind != "end":
        raise parser.unexpected()
    return tree


class _Parser:
    """Recursive descent. As in print, -x^2 is -(x^2) and a^b^c is a^(b^c)."""

    def __init__(self, tokens: list[_Token]) -> None:
        self.tokens = tokens
        self.index = 0
        self.nesting = 0

    @property
    def next(self) -> _Token:
        return self.tokens[self.index]

    def take(self, *signs: str) -> _Token | None:
        if self.next.text not in signs:
            return None
        self.index += 1
        return self.tokens[self.index - 1]

    def sum(self) -> Node:
        node = self.product()
        while sign := self.take("+", "-"):
            node = Apply(sign.text, (node, self.product()), sign.position)
        return node

    def product(self) -> Node:
        node = self.signed()
        while sign := self.take("*", "/"):
            node = Apply(sign.text, (node, self.signed()), sign.position)
        return node

    def signed(self) -> Node:
        self.nesting += 1
        if self.nesting > MAX_NESTING:
            raise FormulaError(f"Nested more than {MAX_NESTING} deep.", self.next.position)
        if sign := self.take("-"):
            node: Node = Apply("negative", (self.signed(),), sign.position)
        else:
            node = self.signed() if self.take("+") else self.power()
        self.nesting -= 1
        return node

    def power(self) -> Node:
        node = self.operand()
        if sign := self.take("²", "³"):
            exponent = Number("2" if sign.text == "²" else "3", sign.position)
            return Apply("^", (node, exponent), sign.position)
        if sign := self.take("^"):
            return Apply("^", (node, self.signed()), sign.position)
        return node

    def operand(self) -> Node:
        if bracket := self.take("("):
            node = self.sum()
            self.close(bracket)
            return node
        token = self.next
        if token.kind not in ("number", "name"):
            found = f"before “{token.text}”" if token.text else "at the end"
            raise FormulaError(f"A number or a name is missing {found}.", token.position)
        self.index += 1
        if token.kind == "number":
            exponent = token.text.lower().partition("e")[2].lstrip("+-0")
            if len(exponent) > 3 or abs(Decimal(token.text).adjusted()) > 300:
                raise FormulaError(f"{token.text} is too large or too small.", token.position)
            return Number(token.text, token.position)
        if bracket := self.take("(", "["):
            return self.call(token, bracket)
        if token.text in FUNCTIONS:
            raise FormulaError(f"Write brackets after it: {token.text}(…).", token.position)
        return Name(token.text, token.position)

    def call(self, name: _Token, bracket: _Token) -> Node:
        # The KCDB writes Q[a, b] for the root of a² + b².
        key = "hypot" if bracket.text == "[" else name.text.lower()
        if key == "log":
            raise FormulaError("“log” is read in two ways. Write ln or log10.", name.position)
        if key not in FUNCTIONS:
            raise FormulaError(
                f"“{name.text}” is not a function. To multiply, write {name.text}*(…). "
                f"The functions are {', '.join(sorted(FUNCTIONS))}.",
                name.position,
            )
        function = FUNCTIONS[key]
        arguments = [self.sum()]
        while self.next.text == ",":
            if self.at_decimal_comma():
                raise self.unexpected()
            self.index += 1
            arguments.append(self.sum())
        self.close(bracket)
        if not function.fewest <= len(arguments) <= function.most:
            wanted = f"{function.fewest} to {function.most} arguments"
            if function.fewest == function.most:
                wanted = "one argument" if function.most == 1 else f"{function.most} arguments"
            called = "Q[…]" if bracket.text == "[" else key
            raise FormulaError(f"{called} takes {wanted}, not {len(arguments)}.", name.position)
        return Apply(key, tuple(arguments), name.position)

    def close(self, bracket: _Token) -> None:
        if self.next.kind == "end":
            raise FormulaError("This bracket is never closed.", bracket.position)
        closing = "]" if bracket.text == "[" else ")"
        if self.next.text in (")", "]") and self.next.text != closing:
            raise FormulaError(f"Close “{bracket.text}” with “{closing}”.", self.next.position)
        if not self.take(closing):
            raise self.unexpected()

    def at_decimal_comma(self) -> bool:
        """max(0,5*v, 1) must not be read silently as three arguments."""
        before, comma, after = self.tokens[self.index - 1 : self.index + 2]
        return (
            before.text.isdecimal()
            and after.kind == "number"
            and before.position + len(before.text) == comma.position == after.position - 1
        )

    def unexpected(self) -> FormulaError:
        token = self.next
        if token.text in (")", "]"):
            message = "This bracket was never opened."
        elif token.text != ",":
            message = f"A sign is missing before “{token.text}”. To multiply, write *."
        elif self.at_decimal_comma():
            message = "Write decimals with a point, and a space after a comma between arguments."
        else:
            message = "A comma can only separate the arguments of a function."
        return FormulaError(message, token.position)
