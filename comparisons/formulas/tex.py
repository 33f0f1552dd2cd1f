"""A formula's tree as TeX, within the subset that Matplotlib's mathtext sets."""

from collections.abc import Mapping

from comparisons.formulas.syntax import Apply, Name, Node, Number

_GREEK = frozenset(
    {"alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "kappa", "lambda"}
    | {"mu", "nu", "xi", "pi", "rho", "sigma", "tau", "phi", "chi", "psi", "omega"}
    | {"Gamma", "Delta", "Theta", "Lambda", "Sigma", "Phi", "Psi", "Omega"}
)
_INVERSE = {"asin": "arcsin", "acos": "arccos", "atan": "arctan"}
_SUM, _PRODUCT, _FRACTION, _POWER, _ATOM = range(5)
_BINDING = {"+": _SUM, "-": _SUM, "negative": _SUM, "*": _PRODUCT, "/": _FRACTION, "^": _POWER}


def typeset(node: Node, symbols: Mapping[str, str]) -> str:
    if isinstance(node, Number):
        mantissa, _, exponent = node.text.lower().partition("e")
        return rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa
    if isinstance(node, Name):
        return symbols.get(node.text) or _symbol(node.text)
    parts = [typeset(argument, symbols) for argument in node.arguments]

    def bound(index: int, least: int) -> str:
        loose = _binding(node.arguments[index]) < least
        return rf"\left({parts[index]}\right)" if loose else parts[index]

    match node.operation:
        case "+" | "-":
            return f"{parts[0]} {node.operation} {bound(1, _PRODUCT)}"
        case "negative":
            return f"-{bound(0, _PRODUCT)}"
        case "*":
            left = node.arguments[0]
            signed = isinstance(left, Apply) and left.operation == "negative"
            return rf"{parts[0] if signed else bound(0, _PRODUCT)} \cdot {bound(1, _PRODUCT)}"
        case "/":
            return rf"\frac{{{parts[0]}}}{{{parts[1]}}}"
        case "^":
            return f"{{{bound(0, _ATOM)}}}^{{{parts[1]}}}"
        case "sqrt":
            return rf"\sqrt{{{parts[0]}}}"
        case "abs":
            return rf"\left|{parts[0]}\right|"
        case "hypot":
            squares = (f"{{{bound(i, _ATOM)}}}^{{2}}" for i in range(len(parts)))
            return rf"\sqrt{{{' + '.join(squares)}}}"
        case "log10":
            return rf"\log_{{10}}\left({parts[0]}\right)"
    name = _INVERSE.get(node.operation, node.operation).replace("_", r"\_")
    return rf"\mathrm{{{name}}}\left({', '.join(parts)}\right)"


def _binding(node: Node) -> int:
    if isinstance(node, Apply):
        return _BINDING.get(node.operation, _ATOM)
    return _PRODUCT if isinstance(node, Number) and "e" in node.text.lower() else _ATOM


def _symbol(name: str) -> str:
    """v_ref is an italic v with an upright subscript; rho is Greek; a word stands upright."""
    stem, _, subscript = name.partition("_")
    if not stem or not subscript:
        stem, subscript = name, ""
    if stem in _GREEK:
        stem = f"\\{stem}"
    elif len(stem) > 1 or stem == "_":
        stem = _upright(stem)
    return f"{stem}_{{{_upright(subscript)}}}" if subscript else stem


def _upright(word: str) -> str:
    return r"\mathrm{" + word.replace("_", r"\_") + "}"
