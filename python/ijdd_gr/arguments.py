# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns users' arguments into what the C++ core takes, or says what is wrong with them."""

import operator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


def as_integer(value: Any, name: str) -> int:
    """A whole number that fits a C++ int. Floats such as 1e3 are common in GRC, so they pass."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be a whole number, not {value!r}") from None
    if abs(number) >= 2**31:
        raise ValueError(f"{name} is far out of range: {number}")
    return number


def as_seed(value: Any) -> int:
    if not isinstance(value, int | np.integer) or not 0 <= int(value) < 2**64:
        raise ValueError(f"seed must be a whole number from 0 to 2**64 - 1, not {value!r}")
    return int(value)


def as_symbols(values: ArrayLike, q: int, name: str) -> NDArray[np.uint8]:
    """Elements of GF(q), checked before a cast to bytes could hide a bad one."""
    array = np.frombuffer(values, np.uint8) if isinstance(values, bytes) else np.asarray(values)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold integers from 0 to {q - 1}, not {array.dtype}")
    if array.dtype.kind == "f" or (array.size and (array.min() < 0 or array.max() >= q)):
        bad = (array < 0) | (array >= q) | (array != np.floor(array))
        if bad.any():
            where = tuple(int(index) for index in np.argwhere(bad)[0])
            raise ValueError(
                f"{name}{list(where)} = {array[where]} is out of range: "
                f"GF({q}) has the symbols 0 to {q - 1}"
            )
    return np.asarray(array, np.uint8, order="C")


def as_samples(values: ArrayLike) -> NDArray[np.complex64]:
    array = np.asarray(values)
    if array.dtype.kind != "c" and array.size:
        raise TypeError(f"samples must be complex, not {array.dtype}")
    with np.errstate(over="ignore"):
        return np.asarray(array, np.complex64, order="C")


def require_shape(array: NDArray[Any], last_axes: dict[str, int], name: str) -> None:
    """Checks the last axes, given by name and length. Any axes before them count frames."""
    if array.shape[-len(last_axes) :] != tuple(last_axes.values()):
        wanted = ", ".join(f"{axis}={length}" for axis, length in last_axes.items())
        raise ValueError(f"{name} must have the shape (..., {wanted}), not {array.shape}")


def require_type(value: object, kind: type, name: str, example: str) -> None:
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be a {kind.__name__}, such as {example}, not {value!r:.60}")
