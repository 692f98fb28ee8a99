#include <mutex>
#include <unsupported/Eigen/FFT>

#include "numerics/fft.hpp"

namespace lipscat::detail {

/// Eigen's transforms keep their twiddles and their workspace together, so each thread borrows one.
struct Fft::Plans {
  std::mutex mutex;
  std::vector<std::unique_ptr<Eigen::FFT<double>>> idle;
};

Fft::Fft(Index length) : length_(length), plans_(std::make_unique<Plans>()) {}

Fft::~Fft() = default;

void Fft::run(const View& from, MutableView to, int direction) const {
  std::unique_ptr<Eigen::FFT<double>> own;
  if (const std::scoped_lock lock(plans_->mutex); !plans_->idle.empty()) {
    own = std::move(plans_->idle.back());
    plans_->idle.pop_back();
  }
  if (!own) own = std::make_unique<Eigen::FFT<double>>();
  own->SetFlag(Eigen::FFT<double>::Unscaled);
  for (Index j = 0; j < from.cols(); ++j) {
    if (direction == 0) own->fwd(to.col(j).data(), from.col(j).data(), length_);
    if (direction == 1) own->inv(to.col(j).data(), from.col(j).data(), length_);
  }
  const std::scoped_lock lock(plans_->mutex);
  plans_->idle.push_back(std::move(own));
}

}  // namespace lipscat::detail
