"""A parsed formula, and the ways to evaluate it."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Context, Decimal, DecimalException, localcontext
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from comparisons.formulas.air_density import DOMAIN
from comparisons.formulas.functions import OPERATIONS, PI
from comparisons.formulas.syntax import PI_NAMES, Apply, FormulaError, Name, Node, Number, read

Scalar = float | Decimal | str
T = TypeVar("T")

_NOISE = 2 * float(np.finfo(float).eps)
# These can give 1e-16 for a true zero, as in 0.1 + 0.2 - 0.3 or sin(pi).
_CANCELLING = ("+", "-", "sin", "cos", "tan")
_EXACT = Context(prec=50, Emax=308, Emin=-308)


def parse(text: str, names: Iterable[str] | None = None) -> "Formula":
    """Read a formula, or raise `FormulaError`. With `names`, it may use no others."""
    formula = Formula(text, read(text))
    if names is not None:
        known = list(names)
        for name in _names(formula.tree):
            if name.text not in known:
                choice = f"Use {', '.join(known)}." if known else "Use numbers only."
                raise FormulaError(f"“{name.text}” is not known here. {choice}", name.position)
    return formula


@dataclass(frozen=True)
class Formula:
    text: str
    tree: Node = field(repr=False, compare=False)

    @property
    def names(self) -> tuple[str, ...]:
        """The quantities that it needs, in order of first use."""
        return tuple(dict.fromkeys(name.text for name in _names(self.tree)))

    def evaluate(self, values: Mapping[str, Scalar]) -> float:
        """Its value, or a `FormulaError` at the step that has none."""
        return float(self._fold(values, _finite_float, _apply_checked))

    def exact(self, values: Mapping[str, Scalar]) -> Decimal:
        """Its value in 50-digit decimals, so that differences of long values lose nothing.

        Trigonometric functions and air_density are good to 15 digits only.
        """
        with localcontext(_EXACT):
            return self._fold(values, _finite_decimal, _apply_exact)

    def over(self, values: Mapping[str, ArrayLike]) -> NDArray[np.float64]:
        """Its value for each element of arrays; NaN where it has none."""
        arrays = {name: np.asarray(value, dtype=float) for name, value in values.items()}
        result = self._fold(
            arrays,
            lambda value: np.asarray(value, dtype=float),
            lambda node, arguments: OPERATIONS[node.operation].floats(*arguments),
        )
        shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
        return np.broadcast_to(np.where(np.isfinite(result), result, np.nan), shape).copy()

    def derivative(self, name: str, values: Mapping[str, Scalar]) -> float:
        """The sensitivity to one quantity, by the chain rule rather than by differences."""

        def apply(node: Apply, arguments: list[tuple[Any, Any]]) -> tuple[Any, Any]:
            xs = [x for x, _ in arguments]
            value = _apply_checked(node, xs)
            slopes = OPERATIONS[node.operation].slopes(*xs)
            if node.operation in ("sin", "cos"):
                slopes = tuple(_without_noise(s, xs) for s in slopes)
            # Skipping constant arguments lets (-2)^2 do without the logarithm of -2.
            terms = [s * dx for s, (_, dx) in zip(slopes, arguments, strict=True) if dx]
            slope = sum(terms)
            if not np.isfinite(slope):
                raise FormulaError(f"No derivative with respect to {name} here.", node.position)
            return value, _without_noise(slope, terms)

        def leaf(node: Number | Name) -> tuple[Any, Any]:
            return _leaf(node, values, _finite_float), float(node.text == name)

        with np.errstate(all="ignore"):
            return float(_walk(self.tree, leaf, apply)[1])

    def _fold(
        self,
        values: Mapping[str, Any],
        convert: Callable[[Any], T],
        apply: Callable[[Apply, list[T]], T],
    ) -> T:
        with np.errstate(all="ignore"):
            return _walk(self.tree, lambda node: _leaf(node, values, convert), apply)


def _walk(
    node: Node, leaf: Callable[[Number | Name], T], apply: Callable[[Apply, list[T]], T]
) -> T:
    if isinstance(node, Apply):
        return apply(node, [_walk(argument, leaf, apply) for argument in node.arguments])
    return leaf(node)


def _names(node: Node) -> Iterator[Name]:
    if isinstance(node, Apply):
        for argument in node.arguments:
            yield from _names(argument)
    elif isinstance(node, Name) and node.text not in PI_NAMES:
        yield node


def _leaf(node: Number | Name, values: Mapping[str, Any], convert: Callable[[Any], T]) -> T:
    if isinstance(node, Number):
        return convert(node.text)
    if node.text in PI_NAMES:
        return convert(PI)
    if values.get(node.text) is None:
        raise FormulaError(f"{node.text} has no value.", node.position)
    try:
        return convert(values[node.text])
    except (ValueError, DecimalException):
        raise FormulaError(f"{node.text} is not a finite number.", node.position) from None


def _finite_float(value: Scalar) -> np.float64:
    number = np.float64(value)
    if not np.isfinite(number):
        raise ValueError(value)
    return number


def _finite_decimal(value: Scalar) -> Decimal:
    _finite_float(value)
    return Decimal(str(value))


def _apply_checked(node: Apply, arguments: list[Any]) -> Any:
    result = OPERATIONS[node.operation].floats(*arguments)
    if not np.isfinite(result):
        raise _undefined(node, arguments)
    return _without_noise(result, arguments) if node.operation in _CANCELLING else result


def _without_noise(result: Any, operands: list[Any]) -> Any:
    """Zero, where the result is no larger than the binary error of what it was made from."""
    return np.float64(0) if abs(result) <= _NOISE * sum(map(abs, operands)) else result


def _apply_exact(node: Apply, arguments: list[Decimal]) -> Decimal:
    decimals = OPERATIONS[node.operation].decimals
    if decimals is None:
        return Decimal(str(_apply_checked(node, [np.float64(x) for x in arguments])))
    try:
        result = decimals(*arguments)
    except DecimalException:
        raise _undefined(node, arguments) from None
    if not result.is_finite():
        raise _undefined(node, arguments)
    return result


def _undefined(node: Apply, arguments: list[Any]) -> FormulaError:
    first, last = arguments[0], arguments[-1]
    if (node.operation == "/" and not last) or (node.operation == "^" and not first):
        message = "Division by zero."
    elif node.operation == "^" and first < 0 and last != int(last):
        message = "A negative number has no fractional power."
    elif node.operation in ("sqrt", "ln", "log10", "asin", "acos"):
        message = f"{node.operation}({float(first):g}) has no value."
    elif node.operation == "air_density":
        message = f"{DOMAIN}, not {', '.join(f'{float(x):g}' for x in arguments)}."
    else:
        message = "The result is too large."
    return FormulaError(message, node.position)
