// How an incident field enters the equations. The total field is
//
//   u = w + Σ χ f,
//
// where w is outgoing, and is what the elements approximate. Each f is a known solution for some
// reference medium, and χ is 1 on a set of cells and falls to 0 across their neighbours. With A₀
// the form of that medium, w has the load χ A₀ f - A χ f. That vanishes wherever the media agree
// and χ is constant, and needs only the values of f. There are three kinds:
//
// - A smooth field's f is its bare field, on all cells but the hollows in the stack's walls.
// - A source among the parts has its field in the local material, on a patch around it.
// - A lead's mode is itself, on the absorber through which it arrives.
//
// A probe has no f. It is a load of its own, and u = w.
#pragma once

#include <mutex>

#include "engines/elements/form.hpp"
#include "engines/elements/survey.hpp"

namespace lipscat::detail::elements {

struct Patch : HeldSource {
  Complex weight;
  std::optional<double> angle;  ///< of a dipole
  Complex background;           ///< the wavenumber by which that is divided
  Rectangle area;
  double resolution;  ///< the distance from the source down to which integrals of its field need
                      ///< grading

  /// The known field, with its weight.
  Sampled field(std::span<const Point> points) const;

  /// The same on a grid, with a row for each x.
  Sampled field(const Samplings& rules) const;
};

/// An incident field as a sum of those kinds.
struct KnownFields {
  KnownFields() = default;

  /// The patches end on lines of the `anchor`, so that they are the same on any finer mesh.
  KnownFields(const Survey& survey, const Space& anchor, const Incident& field);

  /// The smooth fields' sum, interpolated on a block.
  Matrix smooth_on(const Survey& survey, const Space& space, Block block) const;

  std::vector<std::pair<Complex, Incident>> smooth;
  std::vector<Patch> patches;
  std::optional<GuidedMode> fed;
  std::optional<Incident> probe;
};

/// The load of one field, and what else it takes to make u of w.
struct Forcing {
  Matrix load;
  Matrix known;  ///< Σ χ f, which w must cancel on a soft wall

  /// The same as broken polynomials, on the cells that are outside each set.
  std::vector<std::pair<Block, Matrix>> ramps;
};

class Excitation {
 public:
  /// The smooth fields' window takes a share of the survey's length. The arguments must outlive it.
  Excitation(const Survey& survey, const Space& space, double window_share);

  /// May be called from several threads at once.
  Forcing forcing(const KnownFields& fields) const;

 private:
  using Cells = std::function<bool(int i, int j)>;

  /// A₀ and A, or else their difference alone if χ is 1 everywhere.
  struct SmoothForms {
    Form reference;
    std::optional<Form> actual;
  };

  Block smooth_block() const;
  SmoothForms smooth_forms() const;
  Form form_on(Block block, const Form::Weights& weights) const;
  void add_smooth(const KnownFields& fields, Forcing& all) const;
  void add_patch(const Patch& patch, Forcing& all) const;
  void add_mode(GuidedMode mode, Forcing& all) const;
  void add_probe(const Incident& probe, Forcing& all) const;
  void add_outflow(const Patch& patch, const Samplings& rules, MutableView load) const;

  /// Adds χ f, and its load -A χ f.
  void add_known(Block block, const Cells& set, const Matrix& known, const Form& actual,
                 Forcing& all) const;

  const Survey& survey_;
  const Space& space_;
  double window_share_;
  Fills fills_;
  Fills bare_;
  Cache<int, SmoothForms> smooth_;  ///< made on first use
  Cache<int, Form> probed_;         ///< the mass on a probe's area
};

}  // namespace lipscat::detail::elements
