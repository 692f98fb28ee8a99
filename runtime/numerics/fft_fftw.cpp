#include <fftw3.h>

#include "numerics/fft.hpp"

namespace lipscat::detail {
namespace {

/// An out-of-place complex transform does not write to its input.
fftw_complex* as_fftw(const Complex* data) {
  return reinterpret_cast<fftw_complex*>(const_cast<Complex*>(data));
}

}  // namespace

struct Fft::Plans {
  using Plan = std::unique_ptr<fftw_plan_s, decltype(&fftw_destroy_plan)>;
  std::array<Plan, 2> by_direction = {Plan(nullptr, fftw_destroy_plan),
                                      Plan(nullptr, fftw_destroy_plan)};
};

// The planner is shared with the host, so FFTW's own lock must guard it. A plan that is estimated,
// and not measured, gives the same bits on every run.
Fft::Fft(Index length) : length_(length), plans_(std::make_unique<Plans>()) {
  fftw_make_planner_thread_safe();
  const Matrix lines(length, 2);
  for (const int direction : {0, 1}) {
    plans_->by_direction[direction].reset(fftw_plan_dft_1d(
        static_cast<int>(length), as_fftw(lines.data()), as_fftw(lines.col(1).data()),
        direction == 0 ? FFTW_FORWARD : FFTW_BACKWARD, FFTW_ESTIMATE));
    if (!plans_->by_direction[direction]) throw std::bad_alloc();
  }
}

Fft::~Fft() = default;

void Fft::run(const View& from, MutableView to, int direction) const {
  for (Index j = 0; j < from.cols(); ++j) {
    fftw_execute_dft(plans_->by_direction[direction].get(), as_fftw(from.col(j).data()),
                     as_fftw(to.col(j).data()));
  }
}

}  // namespace lipscat::detail
