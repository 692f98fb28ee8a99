"""The paper's Gaussian: prints u(0.5, 0)."""

import lipscat
import numpy as np

square = lipscat.Rectangle((-0.5, -0.5), (0.5, 0.5))
medium = lipscat.Medium.from_contrast(square, lambda x, y: 1.5 * np.exp(-160 * (x**2 + y**2)))
field = lipscat.solve(medium, 40, lipscat.PlaneWave.from_degrees(0), tolerance=1e-8)
print(f"u(0.5, 0) = {field.total(0.5, 0):.6f}")
