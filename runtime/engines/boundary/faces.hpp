// The bottom and the top of a unit cell, as two more edges of the domains that they cut. Their
// traces are Rayleigh's series, so each order is a sheet of sources. If it has the value f and the
// outward derivative f' there, Green's formula gives it the field
//
//   (f' g(s) - f g'(s)) exp(iαₘx)
//
// at the depth s, with the g of lattice_sum.hpp. Its equation is that the domain's representation
// has the coefficient f on that face.
//
// That field vanishes for an order that only leaves. The others are `active`, and their amplitudes
// join the unknowns: the incident order, those that nearly graze, and those that the layers beyond
// the cell send back. The rest are read off the solution.
#pragma once

#include "engines/boundary/images.hpp"
#include "radiation/rayleigh.hpp"

namespace lipscat::detail::boundary {

/// The terms for one plane wave. A vector of amplitudes has each order at the bottom, then each at
/// the top, and last the arriving wave.
class FaceTerms {
 public:
  /// A term that returns with less than `accuracy` is not active.
  FaceTerms(const Images& images, std::shared_ptr<const Orders> orders, double accuracy);

  const Orders& orders() const { return *orders_; }

  /// α, in units of the root.
  double alpha() const { return terms_[arriving()].alpha; }

  int arriving() const { return static_cast<int>(terms_.size()) - 1; }
  const Indices& active() const { return active_; }

  /// The traces of some terms' sheets, with a column for each.
  Matrix sheets(const PanelMesh& mesh, const Indices& chosen) const;

  /// The equation of term t is Σ coupling(t, u) × amplitude(u) = reading(t). A reading is the
  /// coefficient on the face of the layers over the panels. This has its factors for each active
  /// term, in a column.
  Matrix probes(const PanelMesh& mesh) const;
  Complex coupling(int term, int other) const;

  /// Those of all terms but the arriving wave, with a column for each of `unknowns`.
  Matrix readings(const PanelMesh& mesh, const View& unknowns) const;

  /// The same for the Green function of a domain, with its source at a point.
  Vector readings_of_source(int domain, Point point) const;

  /// All amplitudes, from those of the active terms and of the arriving wave.
  Vector completed(const Vector& of_active, double of_arriving, const Vector& readings) const;

  /// By how much the active terms' equations miss.
  Vector residual(const Vector& amplitudes, const Vector& readings) const;

  /// Adds all sheets to one column of traces, or of a field at some points.
  void add_traces(const PanelMesh& mesh, const Vector& amplitudes, MutableView sum) const;
  void add_field(std::span<const Point> points, const Vector& amplitudes, std::vector<Matrix>& sums,
                 Index column) const;

  RayleighSeries series(const Vector& amplitudes) const;

 private:
  /// A solution of h'' + β²h = 0 in the depth, by its value and slope on the face.
  struct Profile {
    Complex value;
    Complex slope;
  };

  struct Term {
    int face;
    int order;
    double alpha;
    Complex beta;
    bool grazes = false;  ///< otherwise its profiles are multiples of exp(iβs)
    Complex trace = 0;    ///< f
    Profile green = {};   ///< g
    Profile sheet = {};

    Profile at(Profile start, double depth) const;
  };

  enum class Role : std::uint8_t { sheet, probe, damping };

  Term term_of(const Images& images, int face, int order, const LayeredWave& wave) const;

  /// The `chosen` terms that lie on a face and have a field, and their places in that list.
  std::pair<WaveTerms, Indices> waves_of(int face, const Indices& chosen, Role role) const;

  /// Calls `add(waves, amplitudes)` for the sheets of all terms, and for their damping.
  template <typename Add>
  void for_all_sheets(const Vector& amplitudes, const Add& add) const;

  /// The coefficient in a term's equation of a field with that profile, from another term's face.
  Complex seen_by(int term, int other, Profile profile) const;

  /// The coupling without any damping, which is zero unless the terms are of one order.
  Complex through_sheets(int term, int other) const;

  /// That times the amplitudes, summed over the other terms.
  Complex from_others(int term, const Vector& amplitudes) const;

  std::shared_ptr<const Interfaces> interfaces_;
  std::shared_ptr<const Orders> orders_;
  std::vector<Term> terms_;
  Indices active_;

  /// Each wave v of free_waves.hpp is damped on its faces, where f' gains iαv (vᴴc). That makes the
  /// system regular, and Green's identity then says that vᴴc = 0, so that it changes nothing.
  struct Damping {
    int term;   ///< whose f' gains
    int other;  ///< whose amplitude it gains
    Complex factor;
  };
  std::vector<Damping> damping_;
};

}  // namespace lipscat::detail::boundary
