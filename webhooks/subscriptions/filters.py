"""Payload filters: which events an endpoint wants, by what is in `data`."""

import operator
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from webhooks.errors import invalid, quote, suggestion

MAX_NESTING = 5
MISSING = object()
ORDERINGS: dict[str, Callable[[Any, Any], bool]] = {
    "$gt": operator.gt,
    "$gte": operator.ge,
    "$lt": operator.lt,
    "$lte": operator.le,
}
OPERATORS = ("$in", "$ne", "$exists", *ORDERINGS)


def validate(rules: Any, nesting: int = 0) -> None:
    if not isinstance(rules, dict):
        raise invalid('A filter is an object such as {"customer.region": "eu"}.')
    if nesting > MAX_NESTING:
        raise invalid(f"$or may be nested {MAX_NESTING} levels at most.")
    for path, condition in rules.items():
        if path == "$or":
            if not (isinstance(condition, list) and condition):
                raise invalid("$or takes a list of one or more filters.")
            for alternative in condition:
                validate(alternative, nesting + 1)
        elif not isinstance(path, str) or path.startswith("$") or "" in path.split("."):
            raise invalid(f"{quote(path)} is neither $or nor a dotted path within data.")
        elif isinstance(condition, dict):
            _validate_operators(path, condition)
        elif isinstance(condition, list):
            raise invalid(f'{quote(path)}: to match one of several values, use {{"$in": [...]}}.')


def matches(rules: dict[str, Any], data: Any) -> bool:
    return all(
        any(matches(alternative, data) for alternative in condition)
        if path == "$or"
        else _holds(condition, _find(data, path))
        for path, condition in rules.items()
    )


def _validate_operators(path: str, condition: dict[str, Any]) -> None:
    if not condition:
        raise invalid(f"{quote(path)} has no operator. Use one of {', '.join(OPERATORS)}.")
    for name, operand in condition.items():
        if name not in OPERATORS:
            hint = suggestion(str(name), OPERATORS) or " Reach a nested key with a dotted path."
            raise invalid(f"{quote(path)}: {quote(name)} is not an operator.{hint}")
        if name == "$in":
            fits, wanted = isinstance(operand, list) and all(map(_is_plain, operand)), "a list"
        elif name == "$exists":
            fits, wanted = isinstance(operand, bool), "true or false"
        elif name == "$ne":
            fits, wanted = _is_plain(operand), "a string, number, boolean or null"
        else:
            fits, wanted = _kind(operand) in (str, Decimal), "a number or a string"
        if not fits:
            raise invalid(f"{quote(path)}: {name} takes {wanted}.")


def _find(data: Any, path: str) -> Any:
    for key in path.split("."):
        if isinstance(data, dict):
            data = data.get(key, MISSING)
        elif isinstance(data, list) and key.isdecimal() and len(key) < 10 and int(key) < len(data):
            data = data[int(key)]
        else:
            return MISSING
    return data


def _holds(condition: Any, value: Any) -> bool:
    if not isinstance(condition, dict):
        return _compare(operator.eq, value, condition)
    return all(_passes(name, operand, value) for name, operand in condition.items())


def _passes(name: str, operand: Any, value: Any) -> bool:
    if name == "$exists":
        return (value is not MISSING) is operand
    if name == "$in":
        return any(_compare(operator.eq, value, choice) for choice in operand)
    if name == "$ne":
        return _is_plain(value) and not _compare(operator.eq, value, operand)
    return _compare(ORDERINGS[name], value, operand)


def _compare(test: Callable[[Any, Any], bool], value: Any, operand: Any) -> bool:
    """Values of different kinds never match: true is not 1, and "5" is not 5."""
    kind = _kind(operand)
    if _kind(value) is not kind:
        return False
    if kind is Decimal:
        return test(Decimal(str(value)), Decimal(str(operand)))
    return test(value, operand)


def _kind(value: Any) -> type:
    return Decimal if type(value) in (int, float) else type(value)


def _is_plain(value: Any) -> bool:
    return _kind(value) in (str, Decimal, bool, type(None))
