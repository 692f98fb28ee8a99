#include <iostream>
#include <lipscat/lipscat.hpp>

int main() {
  const auto medium = lipscat::Medium::from_contrast(
      lipscat::Rectangle{{-0.5, -0.5}, {0.5, 0.5}},
      [](double x, double y) { return 1.5 * std::exp(-160 * (x * x + y * y)); });
  const auto wave = lipscat::PlaneWave::from_degrees(0);
  const auto field = lipscat::solve(medium, /*wavenumber=*/40.0, wave, {.tolerance = 1e-8});
  const std::complex<double> u = field.total({0.5, 0.0});

  std::cout << u << '\n';
  return std::abs(u - std::complex(-0.987981214697, 0.606002728189)) < 1e-8 ? 0 : 1;
}
