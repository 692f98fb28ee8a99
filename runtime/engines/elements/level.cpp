#include "engines/elements/level.hpp"

#include "engines/elements/rim.hpp"
#include "engines/elements/thin_cells.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::detail::elements {

Level::Level(std::shared_ptr<const Survey> survey, std::shared_ptr<const Space> space, Grade grade)
    : survey_(std::move(survey)),
      system_(survey_->painting(), std::move(space)),
      excitation_(*survey_, system_.space(), grade.window_share),
      noise_(grade.noise) {}

Piecewise Level::broken(const Matrix& columns, Block block, const CuspTerms& terms) const {
  Piecewise fields(survey_, system_.shared_space(), block, columns.cols(), terms);
  parallel_for(columns.cols(), [&](Index k) {
    const auto array = reshaped(columns.col(k), space().nodes(0), space().nodes(1));
    fields[k] = space().broken(space().nodes_of(array, block), block);
  });
  return fields;
}

Piecewise Level::settled(Piecewise fields) const {
  parallel_for(fields.count(), [&](Index k) {
    settle_thin_cells(space(), fields.block(), noise_, survey_->blur(), fields[k]);
  });
  return fields;
}

void Level::add_cusps(const CuspTerms& terms, Matrix& loads) const {
  parallel_for(terms.cusps ? loads.cols() : 0, [&](Index k) {
    terms.cusps->add_load(
        space(), terms.guesses.col(k),
        Eigen::Map<Matrix>(loads.col(k).data(), space().nodes(0), space().nodes(1)));
  });
}

Solved Level::solve(std::span<const KnownFields> known, const CuspTerms& terms, Block block,
                    double accuracy, bool measured) const {
  const Index count = std::ssize(known);
  Matrix loads(system_.is_free().size(), count);
  Matrix columns(loads.rows(), count);
  std::vector<decltype(Forcing::ramps)> ramps(count);
  parallel_for(count, [&](Index k) {
    Forcing own = excitation_.forcing(known[k]);
    gather_wall_loads(space(), system_.is_free(), own.load);
    own.known.array() *= system_.is_free().array() - 1;
    loads.col(k) = reshaped(own.load, loads.rows(), 1);
    columns.col(k) = reshaped(own.known, loads.rows(), 1);
    ramps[k] = std::move(own.ramps);
  });
  add_cusps(terms, loads);
  std::vector<double> errors = system_.solve(loads, columns, accuracy, measured);
  Piecewise fields = broken(columns, block, terms);
  for (Index k = 0; k < count; ++k) {
    for (const auto& [where, ramp] : ramps[k]) fields.add(k, where, ramp);
  }
  return {settled(std::move(fields)), {}, std::move(errors)};
}

Solved Level::solve(std::span<const std::shared_ptr<const Orders>> orders,
                    std::span<const KnownFields> known, const CuspTerms& terms, double accuracy,
                    bool measured) const {
  const Index count = std::ssize(orders);
  Matrix loads = Matrix::Zero(system_.is_free().size(), count);
  Matrix columns = loads;
  // Probes all have the same orders.
  std::vector<std::shared_ptr<const Rim>> rims(
      count, known[0].probe ? std::make_shared<Rim>(system_, *orders[0]) : nullptr);
  parallel_for(count, [&](Index k) {
    if (known[k].probe) {
      loads.col(k) = reshaped(excitation_.forcing(known[k]).load, loads.rows(), 1);
      return;
    }
    rims[k] = std::make_shared<Rim>(system_, *orders[k]);
    rims[k]->add_arriving(loads.col(k));
  });
  std::vector<RayleighSeries> series(count);
  add_cusps(terms, loads);
  std::vector<double> errors =
      system_.solve(loads, columns, accuracy, measured, [&](Matrix& on_rim, const Matrix& so_far) {
        parallel_for(count, [&](Index k) {
          const Vector amplitudes =
              rims[k]->close(on_rim.col(k), so_far.col(k), rims[k]->arriving());
          series[k] = {orders[k], reshaped(amplitudes, orders[k]->size(), 2)};
        });
      });
  return {settled(broken(columns, space().all(), terms)), std::move(series), std::move(errors)};
}

}  // namespace lipscat::detail::elements
