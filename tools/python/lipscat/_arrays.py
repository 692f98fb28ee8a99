"""Checks on what users pass, so that a mistake is named in their own words."""

from __future__ import annotations

import operator
import reprlib
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Pair = tuple[float, float]
Shape = tuple[int, ...]
T = TypeVar("T")


def brief(value: object) -> str:
    """A value as one short line."""
    if isinstance(value, np.ndarray) and value.size > 8:
        return f"<array of shape {value.shape}>"
    shortener = reprlib.Repr()
    shortener.maxother = shortener.maxstring = 200
    return " ".join(shortener.repr(value).split())


def checked(name: str, value: object, kind: type[T]) -> T:
    if not isinstance(value, kind):
        raise TypeError(f"{name} is {brief(value)}; it must be a {kind.__name__}")
    return value


def one_of(name: str, value: object, choices: tuple[str, ...]) -> int:
    """The place of a word among the choices."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} is {brief(value)}; it must be one of {choices}")
    return choices.index(value)


def unmasked(name: str, values: ArrayLike) -> NDArray[Any]:
    """NumPy would take whatever lies under a mask for a value, and None for NaN."""
    if np.ma.is_masked(values):
        count = np.count_nonzero(np.ma.getmask(values))
        raise ValueError(
            f"{name} has {count} masked values; it must have none, so give them values with "
            ".filled()"
        )
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} is {brief(values)}; its rows must be equally long") from None
    if array.dtype.kind in "biufc":
        return array
    try:
        return np.reshape([complex(value) for value in array.flat], array.shape)
    except (TypeError, ValueError) as error:
        advice = {
            "str": "; a formula is Formula(text)",
            "MaterialTable": "; call its permittivity",
            "Frequency": "; call its wavenumber",
        }
        raise type(error)(
            f"{name} is {brief(values)}; it must be made of numbers"
            + advice.get(type(values).__name__, "")
        ) from None


def complexes(name: str, values: ArrayLike) -> Complexes:
    return np.ascontiguousarray(unmasked(name, values), dtype=np.complex128)


def reals(name: str, values: ArrayLike) -> Reals:
    """NumPy would drop an imaginary part."""
    array = unmasked(name, values)
    if np.iscomplexobj(array):
        if np.any(array.imag):
            advice = "; for loss, give the medium a background that absorbs"
            raise ValueError(
                f"{name} has the value {array[array.imag != 0][0]}; it must be real"
                + (advice if name == "wavenumber" else "")
            )
        array = array.real
    return np.asarray(array, dtype=np.float64, order="C")


def _alone(name: str, array: NDArray[Any]) -> Any:
    if array.size != 1:
        raise ValueError(f"{name} is {brief(array)}; it must be one number")
    return array.item()


def real(name: str, value: ArrayLike) -> float:
    return float(_alone(name, reals(name, value)))


def number(name: str, value: ArrayLike) -> complex:
    return complex(_alone(name, complexes(name, value)))


def whole(name: str, value: Any) -> int:
    try:
        found = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} is {brief(value)}; it must be a whole number") from None
    if abs(found) >= 2**31:
        raise ValueError(f"{name} is {found}; its size must be below 2**31")
    return found


def pair(name: str, values: ArrayLike) -> Pair:
    array = reals(name, values)
    if array.shape != (2,):
        raise ValueError(f"{name} has the shape {array.shape}; it must be (x, y)")
    return float(array[0]), float(array[1])


def pairs(name: str, values: ArrayLike) -> Reals:
    array = reals(name, values)
    if array.size == 0:
        return np.empty((0, 2))
    if array.shape[-1:] != (2,):
        raise ValueError(f"{name} has the shape {array.shape}; its last axis must be (x, y)")
    return array


def points_of(x: ArrayLike, y: ArrayLike) -> Reals:
    if np.iscomplexobj(x) or np.iscomplexobj(y):
        raise TypeError("x or y is complex; they must be real")
    both = reals("x", x), reals("y", y)
    try:
        return np.ascontiguousarray(np.stack(np.broadcast_arrays(*both), axis=-1))
    except ValueError:
        raise ValueError(
            f"x and y have the shapes {both[0].shape} and {both[1].shape}; they must broadcast, as "
            "x and y[:, None] do for a grid"
        ) from None


def shaped(flat: ArrayLike, shape: Shape) -> Complexes:
    """An array of that shape, or a scalar if it has no axes."""
    return np.asarray(flat).reshape(shape)[()]
