"""What a function returns, read from its bytecode, as its source may be absent."""

import dis
import inspect
import re
from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise, takewhile
from types import CodeType, FunctionType
from typing import NamedTuple

_LAZY = inspect.CO_GENERATOR | inspect.CO_COROUTINE | inspect.CO_ASYNC_GENERATOR
_CALLS = ("CALL", "CALL_KW", "CALL_FUNCTION_EX")
_ATTRIBUTES = ("LOAD_ATTR", "LOAD_METHOD")
_VARIABLES = ("LOAD_GLOBAL", "LOAD_DEREF", "LOAD_FAST", "LOAD_FAST_BORROW")
_BOOKKEEPING = ("PUSH_NULL", "EXTENDED_ARG")


class _ReturnedCall(NamedTuple):
    """For `return re.compile(p).match(v)`: "re", ("compile",) and ("match",)."""

    variable: str
    attributes: tuple[str, ...]
    attributes_of_result: tuple[str, ...] | None  # None if there is only one call.


@lru_cache(maxsize=1024)
def has_no_result(code: CodeType) -> bool:
    """Whether it is a `def` that returns no value."""
    if code.co_name == "<lambda>" or code.co_flags & _LAZY:
        return False
    has_none = False
    for step in dis.get_instructions(code):
        is_none = "CONST" in step.opname and step.argval is None
        if step.opname == "RETURN_CONST" and not is_none:
            return False
        # In `return value or None`, the jump that skips the None lands here.
        if step.opname == "RETURN_VALUE" and (step.is_jump_target or not has_none):
            return False
        has_none = is_none
    return True


def may_return_true(code: CodeType) -> bool:
    """Whether it has a `return True`."""
    for before, step in pairwise(dis.get_instructions(code)):
        if step.opname == "RETURN_CONST" and step.argval is True:
            return True
        if step.opname == "RETURN_VALUE" and before.argval is True:
            return True
    return False


def returned_callee(function: FunctionType) -> object:
    """The `f` of a function whose only return is `f(...)`. None if it is not plain what that is."""
    call = _returned_call(function.__code__)
    if call is None:
        return None
    callee = _looked_up(_variable(function, call.variable), call.attributes)
    # Before Python 3.13, `Validator(3)(value)` reads as one call, of the class.
    if call.attributes_of_result is None and not isinstance(callee, type):
        return callee
    cls = re.Pattern if callee is re.compile else callee
    if not isinstance(cls, type):
        return None
    return _looked_up(cls, call.attributes_of_result or ("__call__",))


def named_callables(function: FunctionType) -> list[Callable[..., object]]:
    """The functions and classes that its code names, such as `check` and `module.check`."""
    steps = list(dis.get_instructions(function))
    named = [
        _looked_up(_variable(function, step.argval), _leading_attributes(steps[index + 1 :]))
        for index, step in enumerate(steps)
        if step.opname in _VARIABLES
    ]
    return [each for each in named if callable(each)]


@lru_cache(maxsize=1024)
def _returned_call(code: CodeType) -> _ReturnedCall | None:
    *steps, last = dis.get_instructions(code)
    has_other_return = any(step.opname.startswith("RETURN") for step in steps)
    if last.opname != "RETURN_VALUE" or last.is_jump_target or has_other_return:
        return None
    *calls, rest = _last_expression(steps)
    if rest or len(calls) not in (1, 2):
        return None
    first, *others = calls[0]
    if first.opname not in _VARIABLES:
        return None
    of_result = _leading_attributes(calls[1]) if len(calls) == 2 else None
    return _ReturnedCall(first.argval, _leading_attributes(others), of_result)


def _last_expression(steps: list[dis.Instruction]) -> list[list[dis.Instruction]]:
    """The steps since the stack was last empty, cut after each call that is not an argument."""
    parts: list[list[dis.Instruction]] = [[]]
    depth = 0
    for step in steps:
        depth += dis.stack_effect(step.opcode, step.arg, jump=False)
        if step.opname not in _BOOKKEEPING:
            parts[-1].append(step)
        if depth <= 0:
            parts, depth = [[]], 0
        elif depth == 1 and step.opname in _CALLS:
            parts.append([])
    return parts


def _leading_attributes(steps: list[dis.Instruction]) -> tuple[str, ...]:
    return tuple(step.argval for step in takewhile(lambda step: step.opname in _ATTRIBUTES, steps))


def _variable(function: FunctionType, name: str) -> object:
    code = function.__code__
    if name in code.co_freevars:
        cell = (function.__closure__ or ())[code.co_freevars.index(name)]
        try:
            return cell.cell_contents
        except ValueError:  # It has not been assigned yet.
            return None
    if name in code.co_varnames or name in code.co_cellvars:
        parameters = reversed(code.co_varnames[: code.co_argcount])
        defaults = dict(zip(parameters, reversed(function.__defaults__ or ()), strict=False))
        return defaults.get(name)
    return function.__globals__.get(name)


def _looked_up(owner: object, attributes: tuple[str, ...]) -> object:
    """Follow the attributes, but run no property, and evaluate no lazy object."""
    for name in attributes:
        member = inspect.getattr_static(owner, name, None)
        is_method = isinstance(member, FunctionType | classmethod | staticmethod)
        owner = getattr(owner, name) if is_method else member
    return owner
