// Rational functions of a real variable that share their poles, in the barycentric form
//
//   r(x) = Σ wⱼ fⱼ / (x - xⱼ)  /  Σ wⱼ / (x - xⱼ).
//
// The AAA algorithm (Nakatsukasa, Sète and Trefethen, arXiv 1612.00337) takes the sample that is
// fitted worst as the next support point xⱼ, and finds the weights by least squares on the others.
#pragma once

#include "numerics/dense.hpp"

namespace lipscat::detail {

class BarycentricFit {
 public:
  /// `values` has a row for each place and a column for each function. Support points are added,
  /// from the sample `first` on, until no value is missed by more than it is `allowed`, or too few
  /// samples are left to decide the weights.
  BarycentricFit(const RealVector& places, const RealMatrix& values, const RealMatrix& allowed,
                 Index first);

  /// With a row for each place.
  RealMatrix at(const RealVector& places) const { return at(places, form_); }

  /// The value at each sample of a fit of the same degree that has not seen that sample.
  RealMatrix cross_validation() const;

 private:
  struct Form {
    Indices support;
    RealVector weights;
  };

  Form form_on(Indices support, const Indices& others) const;
  RealMatrix at(const RealVector& places, const Form& form) const;

  RealVector places_;
  RealMatrix values_;
  RealMatrix sketch_;
  Indices others_;  ///< the samples that are no support points
  Form form_;
};

}  // namespace lipscat::detail
