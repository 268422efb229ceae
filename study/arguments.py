"""Checks the arguments of the Python API against their annotations, so that a slip is a `StudyError`."""

import inspect
import reprlib
from collections.abc import Callable
from functools import cache, wraps
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ConfigDict, TypeAdapter, ValidationError

from study.errors import StudyError, suggest

_Class = TypeVar("_Class", bound=type)
FilePath = str | PathLike[str]


def as_path(given: FilePath) -> Path:
    """Return a path as a shell would read it, with `~` for the home folder."""
    path = Path(given)
    if "\0" in str(path):
        raise StudyError(f"{str(path)!r} is not a path: it holds a control character.")
    return path.expanduser() if path.parts[:1] == ("~",) else path


def checked(cls: _Class) -> _Class:
    """Make a class's public methods refuse arguments of the wrong type, and accept NumPy's numbers."""
    for name, member in list(vars(cls).items()):
        if name.startswith("_"):
            continue
        if isinstance(member, classmethod):
            setattr(cls, name, classmethod(_checking(member.__func__)))
        elif inspect.isfunction(member):
            setattr(cls, name, _checking(member))
    return cls


def _checking(function: Callable[..., Any]) -> Callable[..., Any]:
    signature = inspect.signature(function)

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        try:
            bound = signature.bind(*arguments, **keywords)
        except TypeError as error:
            unknown = [key for key in keywords if key not in signature.parameters]
            hint = suggest(unknown[0], list(signature.parameters)[1:]) if unknown else "See its help()."
            raise TypeError(f"{function.__name__}(): {error}. {hint}") from None
        for name, value in bound.arguments.items():
            parameter = signature.parameters[name]
            if parameter.kind is parameter.VAR_POSITIONAL:
                bound.arguments[name] = tuple(_converted(function, parameter, each) for each in value)
            elif parameter.kind is not parameter.VAR_KEYWORD:
                bound.arguments[name] = _converted(function, parameter, value)
        return function(*bound.args, **bound.kwargs)

    return call


def _converted(function: Callable[..., Any], parameter: inspect.Parameter, value: object) -> object:
    kind = parameter.annotation
    if value is None and parameter.default is not parameter.empty:
        return parameter.default
    if value is parameter.default or kind in (parameter.empty, type(value)) or isinstance(kind, str):
        return value
    if isinstance(value, PathLike) and kind in (FilePath, FilePath | None):
        return value
    try:
        return _adapter(kind).validate_python(value)
    except ValidationError:
        wanted = "a path" if kind in (FilePath, FilePath | None) else inspect.formatannotation(kind)
        wanted = wanted.replace("collections.abc.", "")
        raise StudyError(
            f"{function.__name__}(): `{parameter.name}` must be {wanted}, "
            f"not the {type(value).__name__} {reprlib.repr(value)}."
        ) from None


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    own_rules = hasattr(kind, "__dataclass_fields__")
    return TypeAdapter(kind, config=None if own_rules else ConfigDict(arbitrary_types_allowed=True))
