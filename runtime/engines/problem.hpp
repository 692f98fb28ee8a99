// A problem as the engines get it: checked, and in the user's units.
#pragma once

#include <lipscat/options.hpp>

#include "medium/incident_scale.hpp"
#include "numerics/text.hpp"

namespace lipscat::detail {

class Exterior;
class UnitCell;

/// A problem that is solved in a search for resonances. Its wavenumber may lie below the real axis,
/// and its exterior is that of a real one nearby, which serves only to lay out the mesh.
///
/// Its fields are probes: point sources on the boundary engine, and on the others custom fields
/// that act as a load. Its `Solution::scattered` is then some response to them that is meromorphic
/// in κ, does not depend on the mesh, and has the resonances for its only poles. It has no other
/// output, and among layers it holds only around `Options::points`.
struct Probing {
  double size = 1;          ///< to which all errors are relative
  double bloch = 0;         ///< the wavenumber along x, under a period
  Rectangle area;           ///< outside which a load is taken to vanish
  double source_error = 0;  ///< to which the first mesh resolves a point source's traces
};

struct Problem {
  Medium medium;
  Complex wavenumber;  ///< the background's
  Options options;

  /// The layers and leads, or null if the medium is bounded.
  std::shared_ptr<const Exterior> exterior = {};

  /// Null without a period.
  std::shared_ptr<const UnitCell> cell = {};

  /// Whether the values of the medium's last map will change. The mesh must then cover all of it.
  bool varying_map = false;

  // After a change of variable, the gradient and the far field are not the ones that the user gets.

  /// The gradient is taken to be at least this times the field, when its error is judged.
  double least_steepness = 0;
  /// Whether the far field must be accurate relative to its own size, however small that is.
  bool judges_far_field = true;
  /// Changes of the contrast below this are the noise of a fit, and no jumps to be looked for.
  double contrast_noise = 0;

  std::optional<Probing> probing = {};

  IncidentScale scale_of(const Incident& field) const;

  /// Whether the tolerance holds only at the outputs.
  bool judges_outputs() const {
    return options.tolerance_at == ToleranceAt::outputs && !options.level;
  }

  /// Whether that is so, and no outline passes within about `distance` of the points.
  bool has_outputs_clear_of_outlines(double distance) const;

  /// Whether the power that the parts absorb of a field is among the outputs. A source within an
  /// absorber leaves it without a value.
  bool reports_absorption_of(const Incident& field) const;

  /// The `size` of each field's scale.
  std::vector<double> sizes_of(std::span<const Incident> fields) const;

  /// Those of the medium or of its unit cell, or else those of its core with a margin.
  Rectangle bounds() const;

  /// Their longer side.
  double size() const;

  /// In bytes.
  double memory_limit() const;

  /// How many incident fields will be solved for.
  double field_count() const;

  /// Whether no fields will be solved for but the expected ones.
  bool only_expected() const;

  /// Throws `MemoryLimit`, with what to change. `how_much` is "about " or "more than ", and `index`
  /// is the largest that matters to the cost.
  [[noreturn]] void refuse_memory(const char* how_much, double bytes, double index) const;
};

/// An engine cannot do a problem. The message follows "the tree engine ", or another's name.
struct Refusal : InvalidInput {
  explicit Refusal(const std::string& reason, std::optional<std::size_t> at_fault = {})
      : InvalidInput(reason) {
    part = at_fault;
  }

  /// As the user is to read it.
  InvalidInput by(Engine engine) const {
    InvalidInput error(text("the ", name(engine), " engine ", what()));
    error.part = part;
    return error;
  }
};

/// Throws `Refusal` with the pieces as its message unless the engine is `able`.
template <typename... Pieces>
void require_able(bool able, const Pieces&... pieces) {
  if (!able) throw Refusal(text(pieces...));
}

/// Throws `InvalidInput` unless the user's list has `count` values, one for `each` thing.
void require_values(const char* name, std::span<const Complex> values, std::ptrdiff_t count,
                    const char* each);

/// The highest `Options::order`.
inline constexpr int max_order = 20;

/// What any engine takes besides its matrices: the program, its libraries and the buffers of BLAS.
inline constexpr double fixed_bytes = 40e6;

}  // namespace lipscat::detail
