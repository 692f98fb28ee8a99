"""Built with the tree alone and no other library, the package solves and names what it lacks."""

import math

import lipscat


def message_of(call):
    try:
        call()
    except (ImportError, ValueError) as error:
        return str(error)
    return ""


# A faint and small square radiates as Born's approximation says.
square = lipscat.Medium().add(lipscat.Rectangle((-0.1, -0.1), (0.1, 0.1)), 1e-3)
forward = lipscat.solve(square, 1, lipscat.PlaneWave(), tolerance=1e-2).far_field(0)
assert math.isclose(abs(forward), 0.04e-3 / math.sqrt(8 * math.pi), rel_tol=1e-3)

assert "LIPSCAT_ENGINES" in message_of(lambda: lipscat.Solver(square, 1, engine="boundary"))
assert "libtomlplusplus-dev" in message_of(lambda: lipscat.load("problem.toml"))
