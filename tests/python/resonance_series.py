"""Exact resonances, as the zeros of closed forms, counted by the argument principle."""

from dataclasses import dataclass, field

import numpy as np
from scipy.special import h1vp, hankel1, jv, jvp, yv, yvp


def zeros_in(function, lower, upper):
    """All zeros of a vectorised analytic function in the rectangle between two corners."""
    corners = [lower, complex(upper.real, lower.imag), upper, complex(lower.real, upper.imag)]
    path = np.concatenate(
        [np.linspace(a, b, 60) for a, b in zip(corners, corners[1:] + corners[:1], strict=True)]
    )
    for _ in range(50):
        values = function(path)
        turns = np.angle(values[1:] / values[:-1])
        (coarse,) = np.nonzero(abs(turns) > 0.5)
        if coarse.size == 0:
            break
        path = np.insert(path, coarse + 1, (path[coarse] + path[coarse + 1]) / 2)
    count = round(turns.sum() / (2 * np.pi))
    size = upper - lower
    if count == 1:
        steps = np.log(abs(values[1:] / values[:-1])) + 1j * turns
        zero = ((path[1:] + path[:-1]) / 2 * steps).sum() / (2j * np.pi)
        for _ in range(12):
            below, at, above = function(zero * np.array([1 - 1e-7, 1, 1 + 1e-7]))
            step = at / (above - below) * 2e-7 * zero
            zero -= step
        within = lower.real <= zero.real <= upper.real and lower.imag <= zero.imag <= upper.imag
        if within and abs(step) < 1e-13 * abs(zero):
            return [zero]
    if count == 0:
        return []
    assert abs(size) > 1e-9, "the zeros cannot be parted"
    cut = 0.4871 * (size.real if size.real > size.imag else 1j * size.imag)
    rest = (size.real if size.real > size.imag else 1j * size.imag) - cut
    return zeros_in(function, lower, upper - rest) + zeros_in(function, lower + cut, upper)


def in_band(function, band, least_quality):
    """The zeros of a band, as a search would list them."""
    lower = complex(band[0], -1.01 * band[1] / (2 * least_quality))
    found = zeros_in(function, lower, complex(band[1], 0.02 * (band[1] - band[0])))
    return [zero for zero in found if zero.imag >= -zero.real / (2 * least_quality)]


@dataclass
class LayeredDisc:
    """Shells from the inside out. A wall, if any, fills the innermost circle."""

    radii: list
    permittivities: list  # numbers, or functions of the wavenumber
    is_hz: bool = False
    background: complex = 1
    admittance: complex = field(default=None)  # infinite for a soft wall

    def material(self, permittivity, wavenumber):
        """The local wavenumber, and a."""
        value = (permittivity(wavenumber) if callable(permittivity) else permittivity) + 0j
        return wavenumber * np.sqrt(value), 1 / value if self.is_hz else 1

    def cauchy_data(self, order, wavenumber):
        """u and a ∂u/∂r on the outermost circle, for the solution that is regular inside."""
        k, a = self.material(self.permittivities[0], wavenumber)
        z = k * self.radii[0]
        # Dividing by the power of z makes this a function of k², which has no branch cut.
        value, flux = jv(order, z) / z**order, a * k * jvp(order, z) / z**order
        if self.admittance is not None:
            k, a = self.material(self.background, wavenumber)
            value, flux = (
                (0, 1) if np.isinf(self.admittance) else (1, -1j * k * a * self.admittance)
            )
        for inner, outer, permittivity in zip(self.radii, self.radii[1:], self.permittivities[1:]):
            k, a = self.material(permittivity, wavenumber)
            z, slope = k * inner, flux / (a * k)
            of_j = np.pi * z / 2 * (value * yvp(order, z) - slope * yv(order, z))
            of_y = np.pi * z / 2 * (slope * jv(order, z) - value * jvp(order, z))
            value = of_j * jv(order, k * outer) + of_y * yv(order, k * outer)
            flux = a * k * (of_j * jvp(order, k * outer) + of_y * yvp(order, k * outer))
        return value, flux

    def mismatch(self, order, wavenumber):
        value, flux = self.cauchy_data(order, wavenumber)
        k, a = self.material(self.background, wavenumber)
        z = k * self.radii[-1]
        return flux * hankel1(order, z) - value * a * k * h1vp(order, z)

    def resonances(self, band, least_quality, most_order):
        """Each as often as its multiplicity says."""
        return [
            zero
            for order in range(most_order + 1)
            for zero in in_band(lambda k, m=order: self.mismatch(m, k), band, least_quality)
            for _ in range(2 if order else 1)
        ]


def film_resonances(permittivities, thickness, is_hz, alongs, band, least_quality):
    """Those of a film between two half-spaces, for each wavenumber along it.

    The permittivities are from the bottom up. Left and right of the place where a wave grazes a
    half-space, it is continued down from the real axis.
    """

    def mismatch(k, along, middle):
        ratios = []
        for permittivity in permittivities[::2]:
            square = permittivity * k**2 - along**2
            travels = np.sqrt(permittivity) * middle > abs(along)
            gamma = np.sqrt(square) if travels else 1j * np.sqrt(-square)
            ratios.append(gamma / (permittivity if is_hz else 1))
        gamma = np.sqrt(permittivities[1] * k**2 - along**2)
        own = gamma / (permittivities[1] if is_hz else 1)
        phase = gamma * thickness
        return (ratios[0] + ratios[1]) * np.cos(phase) - 1j * np.sin(phase) * (
            own + ratios[0] * ratios[1] / own
        )

    found = []
    for along in alongs:
        anomalies = {abs(along) / np.sqrt(permittivity) for permittivity in permittivities[::2]}
        ends = [band[0], *sorted(k for k in anomalies if band[0] < k < band[1]), band[1]]
        for start, end in zip(ends, ends[1:]):
            inner = (start * (1 + 1e-12), end * (1 - 1e-12))
            found += in_band(
                lambda k, along=along, middle=(start + end) / 2: mismatch(k, along, middle),
                inner,
                least_quality,
            )
    return found
