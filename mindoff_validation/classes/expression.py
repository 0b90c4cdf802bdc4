"""`x`: a verifier written as an expression, such as `x.len % 2 == 0`."""

import math
import operator
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple, NoReturn

from ..engine.nodes import Call, Constraint, Length, Node, OneOf, Range
from ..engine.nodes.constraints import NUMBERS
from ..engine.reasons import INVALID
from ..errors import SchemaError

_COMPARISONS = ("lt", "le", "eq", "ne", "ge", "gt")
_ARITHMETIC = ["add", "sub", "mul", "matmul", "truediv", "floordiv", "mod", "pow", "divmod"]
_ARITHMETIC += ["lshift", "rshift", "and", "xor", "or"]


class _Step(NamedTuple):
    name: str
    function: Callable[..., Any]
    operands: tuple[Any, ...] = ()


class Expression:
    def __init__(self, steps: tuple[_Step, ...] = ()) -> None:
        self._steps = steps

    def _then(self, name: str, function: Callable[..., Any], *operands: Any) -> "Expression":
        if any(isinstance(operand, Expression) for operand in operands):
            raise SchemaError("x can appear only once in an expression. Use a lambda.")
        return Expression((*self._steps, _Step(name, function, operands)))

    @property
    def len(self) -> Any:
        return self._then("len", len)

    @property
    def not_(self) -> Any:
        """Inverts the result of everything after it."""
        return self._then("not", _unchanged)

    @property
    def inv(self) -> Any:
        """Inverts the result so far."""
        return self._then("inv", operator.not_)

    def has(self, value: Any) -> Any:
        return self._then("has", operator.contains, value)

    def in_(self, *values: Any) -> Any:
        return self._then("in", lambda value, among: value in among, values)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self._then(f"@{name}", operator.attrgetter(name))

    def __getitem__(self, index: Any) -> Any:
        return self._then(f"[{index}]", operator.itemgetter(index))

    def __call__(self, *arguments: Any) -> Any:
        """After an attribute this is a method call. Otherwise it evaluates the expression."""
        if self._steps and self._steps[-1].name.startswith("@"):
            return self._then("call", lambda method: method(*arguments))
        return self._evaluate(*arguments)

    def __bool__(self) -> NoReturn:
        raise SchemaError(
            "x cannot be used with and, or, not, in or 1 < x < 5. Give two verifiers."
        )

    def __iter__(self) -> NoReturn:
        raise SchemaError("x cannot be iterated. For `a in x`, write x.has(a).")

    def _evaluate(self, value: Any) -> Any:
        is_negated = False
        for name, function, operands in self._steps:
            value = function(value, *operands)
            is_negated ^= name == "not"
        return not value if is_negated else value


def _unchanged(value: Any) -> Any:
    return value


def _define(dunder: str, name: str, function: Callable[..., Any]) -> None:
    setattr(Expression, f"__{dunder}__", lambda self, *args: self._then(name, function, *args))


def _swapped(function: Callable[..., Any]) -> Callable[[Any, Any], Any]:
    return lambda value, other: function(other, value)


_FUNCTIONS: dict[str, Callable[..., Any]] = {"pow": pow, "divmod": divmod, "round": round}
_FUNCTIONS |= {"trunc": math.trunc, "floor": math.floor, "ceil": math.ceil}
for _name in (*_COMPARISONS, *_ARITHMETIC, "neg", "pos", "invert", "abs", *_FUNCTIONS):
    _function = _FUNCTIONS.get(_name) or getattr(operator, f"__{_name}__")
    _define(_name, _name, _function)
    if _name in _ARITHMETIC:
        _define(f"r{_name}", _name, _swapped(_function))

x: Any = Expression()
"""Stands for the value in a verifier, as in `v(int, x > 0)` or `v(str, x.len <= 20)`.

It takes operators, attributes, method calls and indexes, and also `.len`, `.in_(...)`,
`.has(...)`, `.not_` and `.inv`. Using it twice in one expression, or with `and`, `or` or
`1 < x < 5`, raises `SchemaError`.
"""


def expression_node(expression: Expression) -> Node:
    steps = expression._steps
    names = [step.name for step in steps]
    # `x.len % 2 == 0` is named x.len.mod: the == only says what the remainder must be.
    shown = names[:-1] if names[-2:] == ["mod", "eq"] else names
    kwargs = {
        "value" if step.name == "in" else f"{step.name}.value": step.operands[0]
        for step in steps
        if step.operands
    }
    origin: dict[str, Any] = {"name": ".".join(["x", *shown]), "kwargs": kwargs}
    if steps and steps[-1].operands and (constraint := _as_check(names, steps[-1].operands[0])):
        return replace(constraint, reason=replace(constraint.reason, **origin))
    return Call(expression._evaluate, replace(INVALID, **origin), verifies=True)


def _as_check(names: list[str], operand: Any) -> Constraint | None:
    """The engine's own check where there is one: it has the usual rule, message and speed."""
    match names:
        case ["in"] | ["not", "in"]:
            return OneOf.of(operand, is_negated=len(names) == 2)
        case ["gt" | "ge" as name] if isinstance(operand, (*NUMBERS, date)):
            return Range.of(operand, None, low_is_open=name == "gt")
        case ["lt" | "le" as name] if isinstance(operand, (*NUMBERS, date)):
            return Range.of(None, operand, high_is_open=name == "lt")
        case ["len", "gt" | "ge" as name] if type(operand) is int:
            return Length.of(operand + (name == "gt"), None)
        case ["len", "lt" | "le" as name] if type(operand) is int:
            return Length.of(None, operand - (name == "lt"))
        case ["len", "eq"] if type(operand) is int:
            return Length.of(operand, operand)
    return None
