"""An equation as MathML, which browsers set without fonts or scripts from elsewhere: in symbols, then in numbers."""

import ast
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from dashboard.compute.places.formulas.notation import Equation, Symbol
from dashboard.figures.parts.markup import Markup, tag
from dashboard.plots.labels import with_unit

_SIGNS = {ast.Add: "+", ast.Sub: "−"}


def typeset(equation: Equation, symbols: Mapping[str, Symbol]) -> Markup:
    """Write an equation in symbols and then in numbers. Hovering names its symbols.

    The line may break before each equals sign.
    """
    result = symbols[equation.result]
    used = [equation.result]
    right_sides = []
    if equation.expression:
        tree = ast.parse(equation.expression, mode="eval").body
        used += [node.id for node in ast.walk(tree) if isinstance(node, ast.Name) and node.id in symbols]
        in_letters = _Writer(lambda name: _letters(symbols[name]), times=tag("mspace", width="0.17em"))
        right_sides.append(in_letters.visit(tree))
        if not isinstance(tree, ast.Name):
            in_numbers = _Writer(lambda name: _operand(symbols[name].value), times=tag("mo", "×"))
            right_sides.append(in_numbers.visit(tree))
    right_sides.append(tag("mrow", _number(result.value), tag("mtext", f"\u00a0{result.unit}"), class_="result"))

    equals = tag("mo", "=", form="infix", lspace="0.28em", rspace="0.28em")
    parts = [tag("math", _letters(result), displaystyle="true")]
    parts += [tag("math", equals, side, displaystyle="true") for side in right_sides]
    legend = "\n".join(_definition(symbols[name]) for name in dict.fromkeys(used))
    return tag("span", *parts, class_="formula", title=legend)


def _definition(symbol: Symbol) -> str:
    """Say in plain text what a symbol means, and in which unit it is."""
    letters = symbol.letters.replace("_", "")
    return f"{letters}: {with_unit(symbol.meaning, symbol.unit)}"


def _letters(symbol: Symbol) -> Markup:
    """Write a symbol with its subscript or superscript."""
    for mark, kind in [("_", "msub"), ("^", "msup")]:
        base, _, script = symbol.letters.partition(mark)
        if script:
            return tag(kind, tag("mi", base), tag("mtext", script))
    return tag("mi", symbol.letters)


def _number(value: float) -> Markup:
    """Write a number to four significant digits, with a power of ten if it is very large or very small."""
    digits, _, power = f"{value + 0:.4g}".partition("e")  # Adding zero turns -0.0 into 0.0.
    mantissa = tag("mn", digits.replace("-", "−"))
    if not power:
        return mantissa
    exponent = tag("mn", str(int(power)).replace("-", "−"))
    return tag("mrow", mantissa, tag("mo", "·"), tag("msup", tag("mn", "10"), exponent))


def _operand(value: float) -> Markup:
    """Write a number inside an expression, where a negative one needs brackets."""
    return _in_brackets(_number(value)) if value < 0 else _number(value)


def _in_brackets(*parts: str) -> Markup:
    return tag("mrow", tag("mo", "("), *parts, tag("mo", ")"))


@dataclass(frozen=True)
class _Writer:
    """Writes the syntax tree of an expression as MathML."""

    write_name: Callable[[str], Markup]
    times: Markup
    """What stands between two factors."""

    def visit(self, node: ast.expr) -> Markup:
        """Write any part of an expression."""
        match node:
            case ast.Name(name):
                return self.write_name(name)
            case ast.Constant(value):
                return tag("mn", str(value))
            case ast.UnaryOp(ast.USub(), operand):
                return tag("mrow", tag("mo", "−"), self._bracketed_if_a_sum(operand))
            case ast.BinOp(left, operator, right):
                return self._operation(left, operator, right)
            case ast.Call(ast.Name(name), [first, *others]):
                arguments = [self.visit(first)]
                for argument in others:
                    arguments += [tag("mo", ","), self.visit(argument)]
                return tag("mrow", tag("mi", name), _in_brackets(*arguments))
        raise ValueError(f"{ast.unparse(node)} cannot be typeset.")

    def _operation(self, left: ast.expr, operator: ast.operator, right: ast.expr) -> Markup:
        match operator:
            case ast.Div():
                return tag("mfrac", self.visit(left), self.visit(right))
            case ast.Pow():
                return tag("msup", self._bracketed_if_a_sum(left), self.visit(right))
            case ast.Mult():
                return tag("mrow", self._bracketed_if_a_sum(left), self.times, self._bracketed_if_a_sum(right))
        sign = tag("mo", _SIGNS[type(operator)])
        return tag("mrow", self.visit(left), sign, self._bracketed_if_a_sum(right))

    def _bracketed_if_a_sum(self, node: ast.expr) -> Markup:
        is_a_sum = isinstance(node, ast.BinOp) and type(node.op) in _SIGNS
        return _in_brackets(self.visit(node)) if is_a_sum else self.visit(node)
