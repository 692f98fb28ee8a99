// Fourier transforms of one length. The build links one of fft_fftw.cpp and fft_eigen.cpp.
#pragma once

#include <memory>

#include "numerics/dense.hpp"

namespace lipscat::detail {

class Fft {
 public:
  explicit Fft(Index length);
  Fft(const Fft&) = delete;
  Fft& operator=(const Fft&) = delete;
  ~Fft();

  Index length() const { return length_; }

  /// Sets each column of `to` to Σ from[j] exp(∓2πi jk/n), without scaling. The two must not
  /// overlap, and must come from Eigen's allocator. May be called from several threads at once.
  void forward(const View& from, MutableView to) const { run(from, to, 0); }
  void backward(const View& from, MutableView to) const { run(from, to, 1); }

 private:
  void run(const View& from, MutableView to, int direction) const;

  struct Plans;
  Index length_;
  std::unique_ptr<Plans> plans_;
};

/// The least length from `count` on that is a power of two times 1, 3, 5, 7, 9, 15 or 25, and even.
inline Index fast_length(double count) {
  auto best = std::numeric_limits<Index>::max();
  for (Index length : {2, 6, 10, 14, 18, 30, 50}) {
    while (static_cast<double>(length) < count) length *= 2;
    best = std::min(best, length);
  }
  return best;
}

}  // namespace lipscat::detail
