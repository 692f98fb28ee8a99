// Predicts the memory of a mesh before anything is factored.
#pragma once

#include <lipscat/options.hpp>

#include "engines/tree/mesh.hpp"

namespace lipscat::detail::tree {

/// The most memory that `factor` is expected to use on this mesh, in bytes. `wavenumber` is the
/// user's.
double predict_memory(Method method, const Mesh& mesh, Complex wavenumber, double threshold);

/// A number of leaves that certainly needs more than `bytes`.
double leaves_beyond(double bytes, int order);

}  // namespace lipscat::detail::tree
