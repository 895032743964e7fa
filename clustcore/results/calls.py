"""What a result keeps of the call that made it: the call as text, and its cautions."""

import inspect
from collections.abc import Iterable
from contextvars import ContextVar
from functools import wraps
from typing import Any, cast

import numpy as np

from clustcore.base.advice import Advice
from clustcore.base.checks import Function, collecting_cautions
from clustcore.results.result import Result
from clustcore.tables.coding import Blocks

_call: ContextVar[str] = ContextVar("call", default="")


def _shown(value: Any) -> str:
    if isinstance(value, Result):
        return f"<{type(value).__name__}>"
    if isinstance(value, list | tuple | range | dict):
        short = len(value) <= 8 and all(np.isscalar(item) for item in value) and len(repr(value)) <= 60
        return repr(value) if short else f"<{len(value)} values>"
    if isinstance(value, np.generic):
        return repr(value.item())
    if shape := getattr(value, "shape", None):
        return f"<{' x '.join(map(str, shape))}{' values' * (len(shape) == 1)}>"
    return repr(value) if value is None or np.isscalar(value) else f"<{type(value).__name__}>"


def set_cautions(result: Result, cautions: Iterable[Advice]) -> None:
    """Make these the result's ``cautions``."""
    vars(result)["_raised"] = tuple(cautions)  # A frozen dataclass would refuse an assignment.


def keeping_cautions(function: Function) -> Function:
    """Let the function's result keep the cautions of the call, and those of a result that is its first argument."""
    first = next(iter(inspect.signature(function).parameters))

    @wraps(function)
    def wrapper(*args: Any, **kwargs: Any) -> Any:
        with collecting_cautions() as cautions:
            result = function(*args, **kwargs)
        source = args[0] if args else kwargs.get(first)
        # Blocks are checked again by the function that takes them, which would say each thing twice.
        # What a source draws from its own fields is not handed on: it is costly, and may not hold for the result.
        inherited = list(source._raised) if isinstance(source, Result) and not isinstance(source, Blocks) else []
        raised = [advice for caution in cautions for advice in caution.advice]
        if isinstance(result, Result) and (inherited or raised):
            set_cautions(result, inherited + raised)
        return result

    return cast(Function, wrapper)


def noting_call(function: Function) -> Function:
    """Let `this_call` give the function's name and every argument that it was passed. Tables show as their shape.

    The function is also `keeping_cautions`.
    """
    names = list(inspect.signature(function).parameters)

    @wraps(function)
    def wrapper(*args: Any, **kwargs: Any) -> Any:
        given = ", ".join(f"{name}={_shown(value)}" for name, value in [*zip(names, args), *kwargs.items()])
        token = _call.set(f"{function.__name__}({given})")
        try:
            return function(*args, **kwargs)
        finally:
            _call.reset(token)

    return keeping_cautions(cast(Function, wrapper))


def this_call() -> str:
    """The innermost call of a function that is `noting_call`; empty outside one."""
    return _call.get()
