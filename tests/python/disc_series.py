"""The series for one disc in a background of 1, under plane waves, point sources and dipoles."""

from dataclasses import dataclass

import lipscat
import numpy as np
from scipy.special import h1vp, hankel1, jv, jvp


def derivative(function, step):
    """At 0, by central differences of the sixth order."""
    weights = {1: 45, 2: -9, 3: 1}
    return sum(w * (function(k * step) - function(-k * step)) for k, w in weights.items()) / (
        60 * step
    )


@dataclass
class Rod:
    """∇·(a∇u) + κ²bu = 0 within the disc, unless it is a "soft" or "hard" wall."""

    center: complex
    radius: float
    wavenumber: float
    a: complex = 1
    b: complex = 1
    wall: str = ""

    def medium(self, around=None):
        around = around or lipscat.Medium()
        disc = lipscat.Disc((self.center.real, self.center.imag), self.radius)
        if self.wall:
            return around.add_wall(disc, getattr(lipscat.Wall, self.wall)())
        return around.add_material(disc, lipscat.Material(self.b / self.a - 1, self.a))

    @property
    def orders(self):
        most = 40 + int(2 * self.wavenumber * self.radius)
        return np.arange(-most, most + 1)

    def _outgoing(self, n, place):
        offset = np.asarray(place)[..., None] - self.center
        return hankel1(n, self.wavenumber * abs(offset)) * np.exp(1j * n * np.angle(offset))

    def _arriving(self, incident):
        """The incident field's coefficients of J_n exp(inθ), by Graf's theorem for a source."""
        n = self.orders
        if isinstance(incident, lipscat.PlaneWave):
            way = np.exp(-1j * incident.angle_radians)
            return np.exp(1j * self.wavenumber * (way * self.center).real) * (1j * way) ** n
        place = complex(*incident.position)
        if isinstance(incident, lipscat.PointSource):
            return 0.25j * (-1.0) ** n * self._outgoing(-n, place)
        return 0.25j * (-1.0) ** n * self._slope(-n, place, incident.angle_radians)

    def _slope(self, n, place, angle):
        """The derivative of H_n exp(inθ) along a direction, over κ."""
        way = np.exp(1j * angle)
        return (way * self._outgoing(n - 1, place) - self._outgoing(n + 1, place) / way) / 2

    def _leaving(self, incident):
        return self._ratios() * self._arriving(incident)

    def _ratios(self):
        n, z = self.orders, self.wavenumber * self.radius
        index = np.sqrt(self.b / self.a + 0j)
        value, flux = {"soft": (0, 1), "hard": (1, 0)}.get(self.wall) or (
            1,
            self.a * index * jvp(n, index * z) / jv(n, index * z),
        )
        return (flux * jv(n, z) - value * jvp(n, z)) / (value * h1vp(n, z) - flux * hankel1(n, z))

    def scattered(self, incident, places):
        """At points outside, given as x + iy."""
        return self._outgoing(self.orders, places) @ self._leaving(incident)

    def scattered_slope(self, incident, places, angle):
        return self._slope(self.orders, places, angle) @ self._leaving(incident)

    def far_field(self, incident, angles):
        way = np.exp(1j * np.asarray(angles))
        shift = np.exp(-1j * self.wavenumber * (self.center / way).real)
        sums = (-1j * way[..., None]) ** self.orders @ self._leaving(incident)
        return np.sqrt(2 / (1j * np.pi * self.wavenumber)) * shift * sums


def random_rod(random):
    """From a hundredth of a wavelength to a few: glass, metal, a bubble or a wall."""
    radius = 10 ** random.uniform(-2, 2)
    rod = Rod(
        radius * complex(*random.normal(size=2)), radius, 10 ** random.uniform(-1.2, 1) / radius
    )
    kind = random.integers(6)
    epsilon = complex(random.uniform(1.2, 9), random.uniform(0, 1) * (kind % 2))
    if kind == 3:
        epsilon = complex(random.uniform(-20, -3), random.uniform(0.3, 2))
    if kind == 5:
        rod.wall = random.choice(["soft", "hard"])
    rod.a, rod.b = (1, epsilon) if kind < 2 else (1 / epsilon, 1)
    return rod


def place_beside(rod, random, count=None):
    way = np.exp(2j * np.pi * random.uniform(size=count))
    return rod.center + rod.radius * random.uniform(1.6, 5, count) * way


def scattered_by_all(rods, incident, places, most):
    """The field outside several rods, by Graf's theorem on the harmonics up to `most`."""
    n = np.arange(-most, most + 1)
    kept = [slice(len(rod.orders) // 2 - most, len(rod.orders) // 2 + most + 1) for rod in rods]
    # In units of each harmonic's size on its rod, the system is well scaled.
    sizes = np.concatenate([abs(hankel1(n, rod.wavenumber * rod.radius)) for rod in rods])
    ratios = np.concatenate([rod._ratios()[own] for rod, own in zip(rods, kept)]) * sizes
    arriving = np.concatenate([rod._arriving(incident)[own] for rod, own in zip(rods, kept)])
    lags = np.arange(-2 * most, 2 * most + 1)
    moves = np.block(
        [
            [
                np.zeros((len(n), len(n)))
                if source is target
                else source._outgoing(lags, target.center)[n - n[:, None] + 2 * most]
                for source in rods
            ]
            for target in rods
        ]
    )
    leaving = np.linalg.solve(
        np.eye(len(sizes)) - ratios[:, None] * moves / sizes, ratios * arriving
    )
    return np.hstack([rod._outgoing(n, places) for rod in rods]) @ (leaving / sizes)
