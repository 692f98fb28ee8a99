// The matrix R(κ) that takes a tile's probes to its receivers. Each sample of it is an ordinary
// solve at a complex wavenumber, with its own mesh and its own measured error.
//
// R is a physical field. So its poles are the resonances, and a wavenumber at which only an
// integral equation, a wall's inside or an absorber rings leaves no trace in it.
#pragma once

#include "engines/convergence.hpp"
#include "numerics/loewner.hpp"
#include "spectra/probes.hpp"
#include "spectra/tiles.hpp"

namespace lipscat::detail {

/// What a search is given.
struct SearchProblem {
  DispersiveMedium medium;
  Band band;
  Options options;

  /// Checks the medium at a real wavenumber, and gives the problem there.
  std::function<SharedProblem(double wavenumber)> at_real;
};

/// What the first mesh of a sample is made for.
struct MeshAim {
  double tolerance;
  double caution = 1;  ///< by which it aims lower, for the probes' own fields too
};

class Response {
 public:
  /// With so many probes. It takes the options' engine, or else that which is forecast to be
  /// fastest at the `tolerance`.
  Response(std::shared_ptr<const SearchProblem> search, Tile tile, Index probes, double tolerance);

  const SearchProblem& search() const { return *search_; }
  const Tile& tile() const { return tile_; }
  const Probes& probes() const { return probes_; }
  Engine engine() const { return engine_; }

  /// The forecast for one sample.
  double seconds(double tolerance) const;

  /// R at a wavenumber, with the tile's variable for its place. The mesh is refined until no entry
  /// errs by more than `allowed`, or a limit is met.
  std::pair<MatrixSample, Summary> sample(Complex wavenumber, MeshAim aim, double allowed) const;

  /// The field of some combinations of the probes, from the first mesh alone. It is about as large
  /// as `size`, and holds within the `reach`.
  std::shared_ptr<const Solution> solve(Complex wavenumber, double tolerance, double size,
                                        const Matrix& weights, const Rectangle& reach) const;

 private:
  Problem problem_at(Complex wavenumber, MeshAim aim, double allowed, const Matrix& weights) const;
  SharedProblem typical_problem(double tolerance) const;

  std::shared_ptr<const SearchProblem> search_;
  Tile tile_;
  SharedProblem real_;  ///< at the tile's middle
  Probes probes_;
  Engine engine_;
};

/// Takes the samples of a whole search, and keeps its summary.
class Sampler {
 public:
  /// `on_sample` is called after each.
  explicit Sampler(std::function<void()> on_sample) : on_sample_(std::move(on_sample)) {}

  /// As `Response::sample`. A mesh that had to be refined raises the caution, so that the next one
  /// need not be.
  MatrixSample operator()(const Response& response, Complex wavenumber, MeshAim& aim,
                          double allowed);

  /// Its limit is the last that any sample has met.
  const Summary& summary() const { return summary_; }

 private:
  std::function<void()> on_sample_;
  Summary summary_;
};

}  // namespace lipscat::detail
