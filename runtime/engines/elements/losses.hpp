// The power that the medium takes from a field u. By Poynting's theorem it is -Im A(u, ū), to which
// only the lossy cells and walls add.
#pragma once

#include "engines/elements/total_field.hpp"

namespace lipscat::detail::elements {

/// For each of the `solved` fields, with `known` parts that go with them. It counts all of a
/// grating's cell, and otherwise the parts that are not joined to a layer or a lead of their own
/// material. The form is taken times `factor`.
RealVector losses(const Piecewise& solved, const std::function<KnownFields(Index)>& known,
                  Complex factor = 1);

}  // namespace lipscat::detail::elements
