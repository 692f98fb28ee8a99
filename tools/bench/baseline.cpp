#include "bench/baseline.hpp"

#include <omp.h>

#include <algorithm>

#include "input/problem.hpp"
#include "medium/shapes.hpp"
#include "numerics/dense.hpp"
#include "numerics/hankel.hpp"

namespace lipscat::bench {
namespace {

using detail::Index, detail::pi;

/// Lines that are transformed together. The grid's side must be a multiple of this.
constexpr Index batch = 4;

fftw_complex* raw(Complex* data) { return reinterpret_cast<fftw_complex*>(data); }
Complex* allocate(Index count) { return reinterpret_cast<Complex*>(fftw_alloc_complex(count)); }

LIPSCAT_VECTORISED Complex dot(const Complex* a, const Complex* b, Index count) {
  const auto* x = reinterpret_cast<const double*>(a);
  const auto* y = reinterpret_cast<const double*>(b);
  double real = 0;
  double imaginary = 0;
#pragma omp simd reduction(+ : real, imaginary)
  for (Index i = 0; i < count; ++i) {
    real += x[2 * i] * y[2 * i] + x[2 * i + 1] * y[2 * i + 1];
    imaginary += x[2 * i] * y[2 * i + 1] - x[2 * i + 1] * y[2 * i];
  }
  return {real, imaginary};
}

LIPSCAT_VECTORISED void add_multiple(Complex factor, const Complex* from, Complex* to,
                                     Index count) {
  for (Index i = 0; i < count; ++i) to[i] += factor * from[i];
}

}  // namespace

Rectangle support_square(const Medium& medium, double negligible) {
  constexpr std::size_t lines = 401;
  const auto [lower, upper] = medium.bounds();
  const std::vector<Point> points = tools::Grid{tools::evenly_spaced(lower.x, upper.x, lines),
                                                tools::evenly_spaced(lower.y, upper.y, lines)}
                                        .points();
  const std::vector<Complex> q = medium.contrast(points);
  double largest = 0;
  for (const Complex value : q) largest = std::max(largest, std::abs(value));
  Rectangle box = {upper, lower};
  for (std::size_t i = 0; i < q.size(); ++i) {
    if (std::abs(q[i]) > negligible * largest) box = detail::hull(box, {points[i], points[i]});
  }
  return detail::inflated({detail::center(box), detail::center(box)}, detail::longer_side(box) / 2);
}

Baseline::Baseline(Rectangle square, int n, int threads)
    : square_(square),
      n_(n),
      threads_(threads),
      step_(detail::extent(square, 0) / n),
      wide_(allocate(9 * n_ * n_), fftw_free),
      rows_(allocate(2 * n_ * n_), fftw_free),
      columns_(allocate(2 * n_ * batch * threads), fftw_free),
      wide_plan_(fftw_plan_dft_2d(3 * n, 3 * n, raw(wide_.get()), raw(wide_.get()), FFTW_FORWARD,
                                  FFTW_MEASURE),
                 fftw_destroy_plan),
      double_plan_(fftw_plan_dft_2d(2 * n, 2 * n, raw(wide_.get()), raw(wide_.get()), FFTW_FORWARD,
                                    FFTW_MEASURE),
                   fftw_destroy_plan),
      line_plans_{Plan(nullptr, fftw_destroy_plan), Plan(nullptr, fftw_destroy_plan)} {
  const int length = 2 * n;
  for (const int k : {0, 1}) {
    line_plans_[k].reset(fftw_plan_many_dft(1, &length, batch, raw(columns_.get()), nullptr, 1,
                                            length, raw(columns_.get()), nullptr, 1, length,
                                            k == 0 ? FFTW_FORWARD : FFTW_BACKWARD, FFTW_MEASURE));
  }
}

double Baseline::frequency(Index index) const {
  return 2 * pi * static_cast<double>(2 * index <= 3 * n_ ? index : index - 3 * n_) /
         (3 * detail::extent(square_, 0));
}

void Baseline::prepare(const Medium& medium, double wavenumber) {
  wavenumber_ = wavenumber;
  const auto centres = [&](double from, double to) {
    return tools::evenly_spaced(from + step_ / 2, to - step_ / 2, n_);
  };
  grid_ = tools::Grid{centres(square_.lower.x, square_.upper.x),
                      centres(square_.lower.y, square_.upper.y)}
              .points();
  contrast_ = medium.contrast(grid_);
  for (Complex& value : contrast_) value *= wavenumber * wavenumber;

  // The kernel is cut off beyond the square's diagonal, and threefold padding keeps its images
  // apart.
  const double radius = 1.5 * detail::extent(square_, 0);
  const Index wide = 3 * n_;
  const Index half = wide / 2 + 1;
  std::array<Complex, 2> h;
  detail::hankel01(std::array{radius * wavenumber}, {h.data(), 1}, {&h[1], 1});
  symbol_.resize(half * half);
#pragma omp parallel for num_threads(threads_)
  for (Index j = 0; j < half; ++j) {
    std::vector<double> arguments(half);
    for (Index i = 0; i < half; ++i) {
      arguments[i] = radius * std::sqrt(std::norm(Complex(frequency(i), frequency(j)))) + 1e-30;
    }
    std::vector<Complex> h0(half);
    std::vector<Complex> h1(half);
    detail::hankel01(arguments, h0, h1);
    for (Index i = 0; i < half; ++i) {
      const double s = arguments[i] / radius;
      symbol_[j * half + i] =
          (1.0 + Complex(0, pi / 2 * radius) *
                     (s * h1[i].real() * h[0] - wavenumber * h0[i].real() * h[1])) /
          ((s * s - wavenumber * wavenumber) * static_cast<double>(wide * wide));
    }
  }
  // Everything is even in both axes, so forward and backward transforms are the same.
  Complex* data = wide_.get();
  for (Index j = 0; j < wide; ++j) {
    for (Index i = 0; i < wide; ++i) {
      data[j * wide + i] = symbol_[std::min(j, wide - j) * half + std::min(i, wide - i)];
    }
  }
  fftw_execute(wide_plan_.get());
  const Index twice = 2 * n_;
  kernel_.resize(twice * twice);
  for (Index j = 0; j < twice; ++j) {
    for (Index i = 0; i < twice; ++i) {
      kernel_[j * twice + i] = data[std::min(j, twice - j) * wide + std::min(i, twice - i)] /
                               static_cast<double>(twice * twice);
    }
  }
  std::copy(kernel_.begin(), kernel_.end(), data);
  fftw_execute(double_plan_.get());
  std::copy_n(data, kernel_.size(), kernel_.begin());
}

/// result = u - V κ²q u. The rows that are all padding are never transformed.
void Baseline::apply(const std::vector<Complex>& field, std::vector<Complex>& result) {
  const Index n = n_;
  const Index twice = 2 * n;
  const auto transform = [&](int k, Complex* lines) {
    fftw_execute_dft(line_plans_[k].get(), raw(lines), raw(lines));
  };
  Complex* rows = rows_.get();
#pragma omp parallel num_threads(threads_)
  {
#pragma omp for
    for (Index first = 0; first < n; first += batch) {
      for (Index j = first; j < first + batch; ++j) {
        for (Index i = 0; i < n; ++i) rows[j * twice + i] = contrast_[j * n + i] * field[j * n + i];
        std::fill_n(rows + j * twice + n, n, 0);
      }
      transform(0, rows + first * twice);
    }
    Complex* lines = columns_.get() + batch * twice * omp_get_thread_num();
#pragma omp for
    for (Index first = 0; first < twice; first += batch) {
      for (Index j = 0; j < n; ++j) {
        for (Index k = 0; k < batch; ++k) lines[k * twice + j] = rows[j * twice + first + k];
      }
      for (Index k = 0; k < batch; ++k) std::fill_n(lines + k * twice + n, n, 0);
      transform(0, lines);
      for (Index i = 0; i < batch * twice; ++i) lines[i] *= kernel_[first * twice + i];
      transform(1, lines);
      for (Index j = 0; j < n; ++j) {
        for (Index k = 0; k < batch; ++k) rows[j * twice + first + k] = lines[k * twice + j];
      }
    }
#pragma omp for
    for (Index first = 0; first < n; first += batch) {
      transform(1, rows + first * twice);
      for (Index j = first; j < first + batch; ++j) {
        for (Index i = 0; i < n; ++i) result[j * n + i] = field[j * n + i] - rows[j * twice + i];
      }
    }
  }
}

/// Modified Gram-Schmidt, which reads each basis vector from memory once. Returns the norm of the
/// rest.
double Baseline::orthogonalise(const std::vector<std::vector<Complex>>& basis,
                               std::vector<Complex>& w, std::vector<Complex>& h) const {
  std::vector<Complex> parts(basis.size() * threads_);
#pragma omp parallel num_threads(threads_)
  {
    const Index me = omp_get_thread_num();
    const Index team = omp_get_num_threads();
    const Index first = std::ssize(w) * me / team;
    const Index count = std::ssize(w) * (me + 1) / team - first;
    for (Index k = 0; k < std::ssize(basis); ++k) {
      parts[k * team + me] = dot(&basis[k][first], &w[first], count);
#pragma omp barrier
      Complex sum = 0;
      for (Index t = 0; t < team; ++t) sum += parts[k * team + t];
      add_multiple(-sum, &basis[k][first], &w[first], count);
      if (me == 0) h[k] = sum;
    }
  }
  return std::sqrt(dot(w.data(), w.data(), std::ssize(w)).real());
}

/// In and beside the square by its Fourier series, and farther out by the trapezoidal rule.
std::vector<Complex> Baseline::potential(const std::vector<Complex>& density,
                                         std::span<const Point> points) {
  const Index wide = 3 * n_;
  const Index half = wide / 2 + 1;
  Complex* data = wide_.get();
  std::fill_n(data, wide * wide, 0);
  for (Index j = 0; j < n_; ++j) std::copy_n(&density[j * n_], n_, data + j * wide);
  fftw_execute(wide_plan_.get());
  for (Index j = 0; j < wide; ++j) {
    for (Index i = 0; i < wide; ++i) {
      data[j * wide + i] *= symbol_[std::min(j, wide - j) * half + std::min(i, wide - i)];
    }
  }
  std::vector<Complex> values;
  for (const Point point : points) {
    Complex sum = 0;
    if (detail::contains(detail::inflated(square_, 0.05 * detail::extent(square_, 0)), point)) {
      std::vector<Complex> wave(wide);
      for (Index i = 0; i < wide; ++i) {
        wave[i] = std::polar(1.0, -frequency(i) * (point.x - grid_[0].x));
      }
      for (Index j = 0; j < wide; ++j) {
        sum += std::polar(1.0, frequency(j) * (point.y - grid_[0].y)) *
               dot(wave.data(), data + j * wide, wide);
      }
    } else {
      const std::vector<Complex> green = incident_field(PointSource{point}, wavenumber_, grid_);
      for (std::size_t i = 0; i < green.size(); ++i) sum += step_ * step_ * green[i] * density[i];
    }
    values.push_back(sum);
  }
  return values;
}

BaselineResult Baseline::solve(const Incident& incident, std::span<const Point> points,
                               double residual, int max_iterations) {
  std::vector<Complex> w = incident_field(incident, wavenumber_, grid_);
  const Index size = std::ssize(w);
  double norm = std::sqrt(dot(w.data(), w.data(), size).real());
  const double goal = residual * norm;
  std::vector<std::vector<Complex>> basis;
  std::vector<std::vector<Complex>> triangle;  // by columns
  std::vector<std::pair<Complex, double>> rotations;
  std::vector<Complex> right = {norm};
  while (std::abs(right.back()) > goal && std::ssize(basis) < max_iterations) {
    for (Complex& value : w) value /= norm;
    basis.push_back(w);
    apply(basis.back(), w);
    std::vector<Complex>& h = triangle.emplace_back(basis.size());
    norm = orthogonalise(basis, w, h);
    for (std::size_t k = 0; k < rotations.size(); ++k) {
      const auto [c, s] = rotations[k];
      std::tie(h[k], h[k + 1]) =
          std::pair(std::conj(c) * h[k] + s * h[k + 1], c * h[k + 1] - s * h[k]);
    }
    const double length = std::hypot(std::abs(h.back()), norm);
    const auto [c, s] = rotations.emplace_back(h.back() / length, norm / length);
    h.back() = length;
    right.push_back(-s * right.back());
    right[right.size() - 2] *= std::conj(c);
  }

  BaselineResult result{incident_field(incident, wavenumber_, points),
                        static_cast<int>(basis.size()), std::abs(right.back()) <= goal};
  std::vector<Complex> density(size);
  for (Index k = std::ssize(basis) - 1; k >= 0; --k) {
    const Complex y = right[k] / triangle[k][k];
    add_multiple(-y, triangle[k].data(), right.data(), k);
    add_multiple(y, basis[k].data(), density.data(), size);
  }
  for (Index i = 0; i < size; ++i) density[i] *= contrast_[i];
  const std::vector<Complex> scattered = potential(density, points);
  for (std::size_t i = 0; i < points.size(); ++i) result.values[i] += scattered[i];
  return result;
}

}  // namespace lipscat::bench
