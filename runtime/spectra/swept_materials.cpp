#include "spectra/swept_materials.hpp"

#include "numerics/barycentric.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::detail {

SweptMaterials::SweptMaterials(RealVector wavenumbers, std::span<const Complex> sums,
                               double tolerance)
    : wavenumbers_(std::move(wavenumbers)),
      materials_(as_real(Matrix::Map(sums.data(), 1, std::ssize(sums))).transpose()),
      tolerance_(tolerance) {}

RealMatrix SweptMaterials::allowed_in(const RealMatrix& materials) const {
  // A large or resonant medium magnifies a change of its material by about this much.
  constexpr double magnification = 1e3;
  constexpr double rounding = 1e-12;
  return std::max(rounding, tolerance_ / magnification) *
         materials.rowwise().norm().cwiseMax(1).replicate(1, 2);
}

bool SweptMaterials::is_rough(int step) const {
  constexpr int neighbours = 6;
  const int count = static_cast<int>(wavenumbers_.size());
  if (count <= neighbours) return true;
  const int first = std::clamp(step - neighbours / 2, 0, count - 1 - neighbours);
  RealMatrix miss = RealMatrix::Zero(1, 2);
  for (int j = first; j <= first + neighbours; ++j) {
    double lagrange = 1;
    for (int k = first; k <= first + neighbours && j != step; ++k) {
      if (k == j || k == step) continue;
      lagrange *= (wavenumbers_[step] - wavenumbers_[k]) / (wavenumbers_[j] - wavenumbers_[k]);
    }
    miss += lagrange * (materials_.row(j) - materials_.row(step));
  }
  return !(miss.norm() <= allowed_in(materials_.row(step))(0));
}

std::optional<int> SweptMaterials::unseen_step(const Indices& known) const {
  const Call serial({.threads = 1});
  const int first = known.front();
  const Index count = known.back() - first + 1;
  const RealMatrix seen = materials_(as_indices(known), every);
  const RealMatrix all = materials_.middleRows(first, count);
  const BarycentricFit fit(wavenumbers_(as_indices(known)), seen, allowed_in(seen) / 10, 0);
  const RealMatrix fitted = fit.at(wavenumbers_.segment(first, count));
  RealVector misses = (fitted - all).cwiseQuotient(allowed_in(all)).rowwise().norm();
  for (const int step : known) misses[step - first] = 0;
  int worst = 0;
  if (misses.maxCoeff(&worst) <= 1) return {};
  return first + worst;
}

}  // namespace lipscat::detail
