// The kernel is split as Ewald did. Its smooth part is band-limited, so its samples are its
// weights. Its local part is short, so its symbol can be sampled. Neither has the 0/0 of a
// truncated kernel's transform, and both hold for a complex wavenumber.
#include "engines/grid/convolution.hpp"

#include "numerics/elementary.hpp"
#include "numerics/green.hpp"
#include "numerics/legendre.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::detail::grid {
namespace {

/// Lines are transformed this many at a time, so that transposing them uses whole cache lines.
constexpr Index bundle = 8;

/// The local part must fit between the grid and its periodic image.
constexpr Index least_gap = 32;

/// Calls `work(first, count, a, b)` on bundles of `lines`, with two work arrays of that many rows.
template <typename Work>
void in_bundles(Index lines, Index rows, const Work& work) {
  constexpr Index values_per_thread = 8000;
  parallel_runs((lines + bundle - 1) / bundle, values_per_thread / (rows * bundle),
                [&](Index first, Index count) {
                  Matrix a(rows, bundle);
                  Matrix b(rows, bundle);
                  for (Index k = first; k < first + count; ++k) {
                    const Index size = std::min(bundle, lines - k * bundle);
                    work(k * bundle, size, a.leftCols(size), b.leftCols(size));
                  }
                });
}

/// Transforms an array that is padded with zeros, lets `change(first, spectra, out)` take bundles
/// of spectra in y to those of the result, transforms back and keeps the start of that. Lines that
/// are all zero or not wanted are never transformed. `in` starts at `shift` along both axes.
template <typename Change>
void through_spectrum(const View& in, Index shift, const std::array<Fft, 2>& forward,
                      const std::array<Fft, 2>& backward, const Change& change, MutableView out) {
  const auto pad = [&](const auto& lines, MutableView padded) {
    padded.topRows(shift).setZero();
    padded.middleRows(shift, lines.rows()) = lines;
    padded.bottomRows(padded.rows() - shift - lines.rows()).setZero();
  };
  const Index length = forward[0].length();
  Matrix rows(length, std::max(in.cols(), out.cols()));
  in_bundles(in.cols(), length, [&](Index first, Index count, MutableView a, MutableView /*b*/) {
    pad(in.middleCols(first, count), a);
    forward[0].forward(a, rows.middleCols(first, count));
  });
  in_bundles(length, backward[1].length(),
             [&](Index first, Index count, MutableView a, MutableView b) {
               auto padded = a.topRows(forward[1].length());
               pad(rows.block(first, 0, count, in.cols()).transpose(), padded);
               forward[1].forward(padded, b.topRows(padded.rows()));
               change(first, b, a);
               backward[1].backward(a, b);
               rows.block(first, 0, count, out.cols()) = b.topRows(out.cols()).transpose();
             });
  in_bundles(out.cols(), backward[0].length(),
             [&](Index first, Index count, MutableView a, MutableView b) {
               if (a.rows() == length) {
                 backward[0].backward(rows.middleCols(first, count), b);
               } else {
                 const Index half = length / 2;
                 a.topRows(half) = rows.block(0, first, half, count);
                 a.middleRows(half, a.rows() - length).setZero();
                 a.bottomRows(half) = rows.block(half, first, half, count);
                 backward[0].backward(a, b);
               }
               out.middleCols(first, count) = b.topRows(out.rows());
             });
}

LIPSCAT_VECTORISED void multiply_even(const Complex* symbol, const Complex* from, Index length,
                                      Complex* to) {
  const auto times = [](Complex a, Complex b) {
    return Complex(a.real() * b.real() - a.imag() * b.imag(),
                   a.real() * b.imag() + a.imag() * b.real());
  };
  for (Index k = 0; k <= length / 2; ++k) to[k] = times(from[k], symbol[k]);
  for (Index k = length / 2 + 1; k < length; ++k) to[k] = times(from[k], symbol[length - k]);
}

/// The transform of each column, which is the first half of an even sequence. The result is the
/// first half too, and is transposed.
Matrix even_transform(const Matrix& halves, const Fft& fft) {
  Matrix result(halves.cols(), halves.rows());
  const Index inner = halves.rows() - 2;
  in_bundles(halves.cols(), fft.length(),
             [&](Index first, Index count, MutableView a, MutableView b) {
               a.topRows(halves.rows()) = halves.middleCols(first, count);
               a.bottomRows(inner) = halves.block(1, first, inner, count).colwise().reverse();
               fft.forward(a, b);
               result.middleRows(first, count) = b.topRows(halves.rows()).transpose();
             });
  return result;
}

/// The integral of `local_kernel` up to y = `end`, without absorption. On a small grid it is much
/// of the work.
LIPSCAT_VECTORISED double real_local_integral(double growth, double x, double end,
                                              const Quadrature& rule) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (std::size_t k = 0; k < rule.nodes.size(); ++k) {
    const double stretch = exponential(end * (rule.nodes[k] + 0.5));
    sum += rule.weights[k] * exponential(growth / stretch - x * stretch);
  }
  return end * sum;
}

/// G less its local part at r = 0, where their logarithms cancel.
Complex smooth_kernel_at_zero(Complex wavenumber, double tau) {
  constexpr int terms = 120;
  const Complex growth = wavenumber * wavenumber * tau;
  Complex series = 0;
  Complex term = 1;
  for (int m = 1; m <= terms; ++m) {
    series += (term *= growth / static_cast<double>(m)) / static_cast<double>(m);
  }
  return Complex(0, 0.25) -
         (2.0 * std::log(wavenumber) + std::log(tau) + std::numbers::egamma + series) / (4 * pi);
}

/// FFTW's estimated plans take twice as long for each point if the length has a factor of three.
Index period_for(const Axis& axis, Index margin) {
  Index period = axis.count + margin + std::max(axis.count + margin, least_gap);
  while ((period = fast_length(static_cast<double>(period))) % 3 == 0) ++period;
  return period;
}

}  // namespace

Complex local_kernel(Complex growth, double x, const Quadrature& rule) {
  constexpr double negligible = 40;  // as an exponent
  const double end = std::log((negligible + std::max(0.0, growth.real())) / x);
  if (!(end > 0)) return 0;
  if (growth.imag() == 0) return real_local_integral(growth.real(), x, end, rule) / (4 * pi);
  Complex sum = 0;
  for (std::size_t k = 0; k < rule.nodes.size(); ++k) {
    const double stretch = std::exp(end * (rule.nodes[k] + 0.5));
    sum += end * rule.weights[k] * std::exp(growth / stretch - x * stretch);
  }
  return sum / (4 * pi);
}

Complex local_symbol(Complex excess, double tau) {
  const Complex z = tau * excess;
  if (z.real() > 40) return 1.0 / excess;
  if (std::norm(z) > 0.01) return (1.0 - std::exp(-z)) / excess;
  Complex sum = 1;
  for (int n = 11; n >= 2; --n) sum = 1.0 - sum * z / static_cast<double>(n);
  return tau * sum;
}

Convolution::Convolution(const Grid& grid, Index margin, Complex wavenumber, double accuracy)
    : grid_(grid),
      wavenumber_(wavenumber),
      accuracy_(accuracy),
      ffts_{Fft(period_for(grid.axes[0], margin)), Fft(period_for(grid.axes[1], margin))} {
  // The smooth part's symbol has fallen to `accuracy` at the grid's highest frequency.
  const double tau =
      -std::log(accuracy) / (std::pow(pi / grid.step(), 2) - std::real(wavenumber * wavenumber));
  const Quadrature rule = gauss_rule(static_cast<int>(16 - 4 * std::log10(accuracy)));
  Matrix samples(ffts_[1].length() / 2 + 1, ffts_[0].length() / 2 + 1);
  parallel_for(samples.cols(), [&](Index i) {
    std::vector<double> distances(samples.rows());
    for (Index j = 0; j < samples.rows(); ++j) {
      distances[j] = i + j == 0 ? 1
                                : length({grid.axes[0].step * static_cast<double>(i),
                                          grid.axes[1].step * static_cast<double>(j)});
    }
    green_values(wavenumber, distances, {samples.col(i).data(), distances.size()}, {});
    for (Index j = 0; i < least_gap && j < std::min(least_gap, samples.rows()); ++j) {
      const double x = distances[j] * distances[j] / (4 * tau);
      if (x < -std::log(accuracy) + std::abs(wavenumber * wavenumber) * tau) {
        samples(j, i) -= local_kernel(wavenumber * wavenumber * tau, x, rule);
      }
    }
  });
  samples(0, 0) = smooth_kernel_at_zero(wavenumber, tau);
  symbol_ = even_transform(even_transform(samples, ffts_[1]), ffts_[0]);
  symbol_ =
      symbol_ * (grid.cell_area() / static_cast<double>(ffts_[0].length() * ffts_[1].length())) +
      local_part(tau);
}

/// Scaled for the transforms, as `symbol_` is.
Matrix Convolution::local_part(double tau) const {
  const auto frequency = [&](int axis, Index k) {
    return 2 * pi * static_cast<double>(k) /
           (static_cast<double>(ffts_[axis].length()) * grid_.axes[axis].step);
  };
  const double scale = 1 / static_cast<double>(ffts_[0].length() * ffts_[1].length());
  Matrix part(symbol_.rows(), symbol_.cols());
  parallel_for(part.cols(), [&](Index i) {
    for (Index j = 0; j < part.rows(); ++j) {
      part(j, i) =
          scale * local_symbol(std::pow(frequency(0, i), 2) + std::pow(frequency(1, j), 2) -
                                   wavenumber_ * wavenumber_,
                               tau);
    }
  });
  return part;
}

Matrix Convolution::apply(const Matrix& densities, Index margin, double tau) const {
  const Matrix smooth = tau > 0 ? Matrix(symbol_ - local_part(tau)) : Matrix();
  const Matrix& symbol = tau > 0 ? smooth : symbol_;
  const auto times_symbol = [&](Index first, const MutableView& spectra, MutableView out) {
    for (Index k = 0; k < out.cols(); ++k) {
      const Index i = std::min(first + k, ffts_[0].length() - first - k);
      multiply_even(symbol.col(i).data(), spectra.col(k).data(), out.rows(), out.col(k).data());
    }
  };
  const Grid wide = grid_.padded(margin);
  Matrix result(wide.size(), densities.cols());
  parallel_for(result.cols(), [&](Index j) {
    through_spectrum(as_array(grid_, densities.col(j).data()), margin, ffts_, ffts_, times_symbol,
                     as_array(wide, result.col(j).data()));
  });
  return result;
}

Matrix resampled(const Grid& from, const Grid& to, const Matrix& values) {
  const std::array forward = {Fft(from.axes[0].count), Fft(from.axes[1].count)};
  const std::array backward = {Fft(to.axes[0].count), Fft(to.axes[1].count)};
  const Index half = from.axes[1].count / 2;
  const double scale = 1 / static_cast<double>(from.size());
  const auto pad = [&](Index /*first*/, const MutableView& spectra, MutableView out) {
    out.setZero();
    out.topRows(half) = scale * spectra.topRows(half);
    out.bottomRows(half) = scale * spectra.middleRows(half, half);
  };
  Matrix result(to.size(), values.cols());
  parallel_for(result.cols(), [&](Index j) {
    through_spectrum(as_array(from, values.col(j).data()), 0, forward, backward, pad,
                     as_array(to, result.col(j).data()));
  });
  return result;
}

}  // namespace lipscat::detail::grid
