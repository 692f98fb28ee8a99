#include <lipscat/frequency.hpp>

#include "numerics/dense.hpp"
#include "numerics/text.hpp"

namespace lipscat {
namespace {

void require_positive(const char* name, double value) {
  detail::require(value > 0 && std::isfinite(value), name, " is ", value,
                  "; it must be positive and finite");
}

void require_loss(const char* name, double value) {
  detail::require(value >= 0 && std::isfinite(value), name, " is ", value,
                  "; it must be finite and must not be negative");
}

}  // namespace

double Frequency::wavenumber(double speed) const {
  require_positive("frequency", hertz);
  require_positive("unit", unit);
  require_positive("speed", speed);
  return 2 * detail::pi * hertz * unit / speed;
}

Complex Frequency::permittivity(Complex relative, double conductivity) const {
  constexpr double vacuum_permittivity = 8.8541878188e-12;  // in F/m (CODATA 2022)
  require_positive("frequency", hertz);
  require_loss("conductivity", conductivity);
  return relative + Complex(0, conductivity / (2 * detail::pi * hertz * vacuum_permittivity));
}

Complex Frequency::index(double speed, double attenuation, double reference) {
  // From dB/(cm MHz) to nepers for each metre and hertz.
  constexpr double nepers = 1e2 * 1e-6 * std::numbers::ln10 / 20;
  require_positive("speed", speed);
  require_positive("the reference speed", reference);
  require_loss("attenuation", attenuation);
  return {reference / speed, attenuation * nepers * reference / (2 * detail::pi)};
}

}  // namespace lipscat
