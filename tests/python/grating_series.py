"""Exact fields of two kinds of grating, by expansions that share nothing with the solver.

Beyond two heights the field is Rayleigh's series, with transfer matrices for the layers. Between
them it is a sum of solutions whose coefficients fit all conditions by least squares.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, special


@dataclass(frozen=True)
class Stuff:
    """A material, or a wall with a ∂u/∂n = -iκYu. The admittance Y of a soft one is infinite."""

    index: complex = 1
    a: complex = 1
    admittance: complex | None = None


def upward_root(square):
    root = np.sqrt(square + 0j)
    return np.where(root.imag < 0, -root, root)


class Outside:
    """The orders beyond a height. `layers` lists (stuff, thickness) outward, to a half-space."""

    def __init__(self, kappa, alphas, height, sign, layers, gammas):
        self.kappa, self.alphas, self.height, self.sign = kappa, alphas, height, sign
        self.layers, self.gammas = layers, gammas
        last = layers[-1][0]
        self.is_open = last.admittance is None
        ones = np.ones(len(alphas), complex)
        if self.is_open:
            rate = 1j * last.a * gammas(last)
            leaving, arriving = (ones, rate), (ones, -rate)
        elif np.isinf(last.admittance):
            leaving = arriving = (0 * ones, ones)
        else:
            leaving = arriving = (ones, 1j * kappa * last.admittance * ones)
        # The value and the outward flux at the height, for size one on the last interface.
        self.leaving, self.arriving = self.inward(*leaving), self.inward(*arriving)
        self.scale = 1 / (abs(self.leaving[0]) + abs(self.leaving[1]) / kappa)
        self.last_height = height + sign * sum(thickness for _, thickness in layers[:-1])

    def inward(self, value, flux):
        for stuff, thickness in self.layers[-2::-1]:
            gamma = self.gammas(stuff)
            cosine = np.cos(gamma * thickness)
            sine = thickness * np.sinc(gamma * thickness / np.pi)
            value, flux = (
                cosine * value - sine * flux / stuff.a,
                cosine * flux + stuff.a * gamma**2 * sine * value,
            )
        return value, flux

    def series(self, value, flux, x, y):
        """u, ∂x and ∂y of each order, at points of the innermost layer."""
        stuff = self.layers[0][0]
        gamma, depth = self.gammas(stuff), (self.sign * (y - self.height))[:, None]
        if len(self.layers) == 1:
            rate = flux / (stuff.a * value)
            profile = value * np.exp(rate * depth)
            slope = rate * profile
        else:
            cosine, sine = np.cos(gamma * depth), depth * np.sinc(gamma * depth / np.pi)
            profile = cosine * value + sine * flux / stuff.a
            slope = cosine * flux / stuff.a - gamma**2 * sine * value
        phase = np.exp(1j * self.alphas * x[:, None])
        return np.array([profile, 1j * self.alphas * profile, self.sign * slope]) * phase

    def outgoing(self, x, y):
        return self.series(*(self.scale * part for part in self.leaving), x, y)


class Grating:
    """What both kinds share. A plane wave comes from above, at an angle of travel."""

    def __init__(self, kappa, period, angle, source, most, grazing=None):
        self.kappa, self.period = kappa, period
        wavenumber = kappa * source.index.real
        self.numbers = np.arange(-most, most + 1)
        self.alpha, self.gamma = wavenumber * np.cos(angle), -wavenumber * np.sin(angle)
        self.alphas = self.alpha + 2 * np.pi * self.numbers / period
        self.source, self.specular, self.grazing = source, most, grazing

    def gammas(self, stuff):
        wavenumber = self.kappa * stuff.index
        squares = (wavenumber - self.alphas) * (wavenumber + self.alphas) + 0j
        own = self.kappa * self.source.index
        squares[self.specular] = (wavenumber - own) * (wavenumber + own) + self.gamma**2
        if self.grazing:
            squares[(abs(squares) < 1e-13 * self.kappa**2) & (self.numbers != 0)] = 0
        return upward_root(squares)

    def outside(self, height, sign, layers):
        return Outside(self.kappa, self.alphas, height, sign, layers, self.gammas)

    def incident(self, x, y):
        own = slice(self.specular, self.specular + 1)
        amplitude = np.exp(-1j * self.gamma * self.top.last_height)
        value, flux = (np.where(self.numbers == 0, part, 1) for part in self.top.arriving)
        if len(self.top.layers) == 1:
            flux = np.where(self.numbers == 0, flux, 0)
        return amplitude * self.top.series(value, flux, x, y)[..., own][..., 0]

    def fit(self, matrix, right):
        columns = 1 / np.linalg.norm(matrix, axis=0)
        solution = linalg.lstsq(matrix * columns, right, cond=1e-15, lapack_driver="gelsy")[0]
        return solution * columns

    def orders(self):
        """(side, number): (amplitude, efficiency)."""
        found = {}
        for side, outside, amplitudes in [
            ("reflected", self.top, self.of_top),
            ("transmitted", self.bottom, self.of_bottom),
        ]:
            stuff = outside.layers[-1][0] if outside else None
            if not outside or not outside.is_open or np.imag(stuff.index) != 0:
                continue
            for m, gamma, size in zip(self.numbers, self.gammas(stuff), amplitudes * outside.scale):
                if gamma.real > 0:
                    amplitude = size * np.exp(-1j * outside.sign * gamma * outside.last_height)
                    share = (stuff.a * gamma).real / (self.source.a * self.gamma).real
                    found[side, int(m)] = (amplitude, abs(amplitude) ** 2 * share)
        return found


def on_wall(stuff, kappa, value, flux):
    """The condition's two sides as one, where `flux` is along the normal out of the wall."""
    if np.isinf(stuff.admittance):
        return value
    return (flux + 1j * kappa * stuff.admittance * value) / kappa


class Corrugation(Grating):
    """The interface y = height sin(2πx/d). Rayleigh's hypothesis holds if it is shallow."""

    def __init__(self, kappa, period, angle, height, above, below, more=0, grazing=None):
        fastest = kappa * max(abs(above.index), abs(below.index))
        most = (
            int(fastest * period / np.pi * (0.6 if below.admittance is None else 0.8)) + 24 + more
        )
        most += int(kappa * abs(above.index) * period / (2 * np.pi))
        super().__init__(kappa, period, angle, above, most, grazing)
        self.height, self.below = height, below
        self.top = self.outside(0, 1, [(above, np.inf)])
        self.bottom = None if below.admittance is not None else self.outside(0, -1, [(below, 0)])
        x = np.arange(3 * most) * period / (3 * most)
        y = self.surface(x)
        tilt = (2 * np.pi * height / period * np.cos(2 * np.pi * x / period))[:, None]

        def rows(field, stuff):
            flux = stuff.a * (field[2] - tilt * field[1]) / np.sqrt(1 + tilt**2)
            if self.bottom is None:
                return on_wall(below, kappa, field[0], flux)
            return np.vstack([field[0], flux / (kappa + 1 / period)])

        blocks = [rows(self.top.outgoing(x, y), above)]
        if self.bottom:
            blocks.append(-rows(self.bottom.outgoing(x, y), below))
        found = self.fit(np.hstack(blocks), -rows(self.incident(x, y)[..., None], above)[:, 0])
        self.of_top, self.of_bottom = found[: 2 * most + 1], found[2 * most + 1 :]

    def surface(self, x):
        return self.height * np.sin(2 * np.pi * x / self.period)

    def field(self, x, y):
        """u, ∂x and ∂y."""
        result = np.zeros((3, len(x)), complex)
        up = y > self.surface(x)
        result[:, up] = self.top.outgoing(x[up], y[up]) @ self.of_top + self.incident(x[up], y[up])
        if self.bottom:
            result[:, ~up] = self.bottom.outgoing(x[~up], y[~up]) @ self.of_bottom
        return result


def cylindrical(function, derivative, wavenumber, most, x, y):
    """u, ∂x and ∂y of Z_n(kr) exp(inθ), with a column for each n."""
    n = np.arange(-most, most + 1)
    r, theta = np.hypot(x, y)[:, None], np.arctan2(y, x)[:, None]
    value = function(n, wavenumber * r) * np.exp(1j * n * theta)
    radial = wavenumber * derivative(n, wavenumber * r) * np.exp(1j * n * theta)
    around = 1j * n * value / r
    cosine, sine = np.cos(theta), np.sin(theta)
    return np.array([value, cosine * radial - sine * around, sine * radial + cosine * around])


class RowOfRods(Grating):
    """Discs at the origin and its copies. `above` and `below` list (stuff, thickness) outward.

    Both begin with the stuff around the rods, and its thickness is counted from their axis.
    """

    def __init__(self, kappa, period, angle, radius, rod, above, below, more=0, grazing=None):
        self.around, self.rod, self.radius = above[0][0], rod, radius
        wavenumber = kappa * self.around.index
        limits = [min(radius + 0.25 * period, layers[0][1]) for layers in (above, below)]
        clearance = min(*limits, period / 2) - radius
        fastest = kappa * max(
            abs(s.index) for s, _ in above + below if abs(np.angle(s.index)) < 0.3
        )
        most = int((fastest + kappa * abs(above[-1][0].index) + 26 / clearance) * period / 6.28)
        super().__init__(kappa, period, angle, above[-1][0], most + more, grazing)
        self.top, self.bottom = (
            self.outside(sign * limit, sign, [(self.around, layers[0][1] - limit), *layers[1:]])
            for sign, limit, layers in [(1, limits[0], above), (-1, limits[1], below)]
        )
        size = max(abs(wavenumber), kappa * abs(rod.index.real)) * radius
        self.harmonics = int(size + 4 * size ** (1 / 3) + 14 + 3 * radius / clearance) + more

        def outline(margin, count):
            """Points on the left, right, bottom and top."""
            t = (1 - np.cos(np.pi * (np.arange(count) + 0.5) / count)) / 2 if not margin else None
            t = (np.arange(count) + 0.5) / count if margin else t
            half, low, high = period / 2 + margin, -limits[1] - margin, limits[0] + margin
            x, y = -half + 2 * half * t, low + (high - low) * t
            return [(0 * y - half, y), (0 * y + half, y), (x, 0 * x + low), (x, 0 * x + high)]

        count = int(5 * period / clearance + abs(wavenumber) * period / 2) + 10 + more
        self.proxies = np.hstack([np.array(side) for side in outline(0.8 * clearance, count)])
        left, right, bottom, top = outline(0, 2 * max(count, len(self.numbers)))
        t = 2 * np.pi * np.arange(3 * self.harmonics) / (3 * self.harmonics)
        circle = (radius * np.cos(t), radius * np.sin(t))
        unit = 1 / (abs(wavenumber) + 6 / period)
        bloch = np.exp(1j * self.alpha * period)
        sides = self.between(*right) - bloch * self.between(*left)

        def flux(field, stuff):
            return stuff.a * (np.cos(t)[:, None] * field[1] + np.sin(t)[:, None] * field[2])

        outer = self.between(*circle)
        if rod.admittance is None:
            inner = self.within(*circle)
            weight = unit / max(abs(rod.a), abs(self.around.a))
            on_rod = [
                np.vstack([outer[0], weight * flux(outer, self.around)]),
                -np.vstack([inner[0], weight * flux(inner, rod)]),
            ]
        else:
            on_rod = [
                on_wall(rod, kappa, outer[0], flux(outer, self.around)),
                np.zeros((len(t), 0)),
            ]

        def across(field):
            return np.vstack([field[0], unit * field[2]])

        blocks = [
            [np.vstack([sides[0], unit * sides[1]]), None, None, None],
            [*on_rod, None, None],
            [across(self.between(*bottom)), None, -across(self.bottom.outgoing(*bottom)), None],
            [across(self.between(*top)), None, None, -across(self.top.outgoing(*top))],
        ]
        widths = [outer.shape[2], on_rod[1].shape[1], len(self.numbers), len(self.numbers)]
        matrix = np.block(
            [
                [
                    np.zeros((len(row[0]), w)) if part is None else part
                    for part, w in zip(row, widths)
                ]
                for row in blocks
            ]
        )
        right_side = np.zeros(len(matrix), complex)
        right_side[-2 * len(top[0]) :] = across(self.incident(*top)[..., None])[:, 0]
        found = np.split(self.fit(matrix, right_side), np.cumsum(widths)[:-1])
        self.of_between, self.of_rod, self.of_bottom, self.of_top = found

    def between(self, x, y):
        wavenumber = self.kappa * self.around.index
        own = cylindrical(special.hankel1, special.h1vp, wavenumber, self.harmonics, x, y)
        n = np.arange(-self.harmonics, self.harmonics + 1)
        own = own / special.hankel1(n, wavenumber * self.radius)
        dx, dy = x[:, None] - self.proxies[0], y[:, None] - self.proxies[1]
        r = np.hypot(dx, dy)
        slope = -wavenumber * special.hankel1(1, wavenumber * r) / r
        charges = np.array([special.hankel1(0, wavenumber * r), slope * dx, slope * dy])
        return np.concatenate([own, charges], axis=2)

    def within(self, x, y):
        wavenumber = self.kappa * self.rod.index
        n = np.arange(-self.harmonics, self.harmonics + 1)
        size = abs(special.jv(n, wavenumber * self.radius))
        size += abs(special.jv(abs(n) + 1, wavenumber * self.radius))
        return cylindrical(special.jv, special.jvp, wavenumber, self.harmonics, x, y) / size

    def field(self, x, y):
        """u, ∂x and ∂y, between the two heights, and beyond one if no layers lie there."""
        shift = self.period * np.round(x / self.period)
        own = x - shift
        result = np.zeros((3, len(x)), complex)
        up, down = y > self.top.height, y < self.bottom.height
        inside = np.hypot(own, y) < self.radius
        rest = ~(up | down | inside)
        result[:, rest] = self.between(own[rest], y[rest]) @ self.of_between
        if self.rod.admittance is None:
            result[:, inside] = self.within(own[inside], y[inside]) @ self.of_rod
        result[:, up] = self.top.outgoing(own[up], y[up]) @ self.of_top
        result[:, up] += self.incident(own[up], y[up])
        result[:, down] = self.bottom.outgoing(own[down], y[down]) @ self.of_bottom
        return result * np.exp(1j * self.alpha * shift)
