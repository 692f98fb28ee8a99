// The public ways to find resonances, on top of the search in spectra/.
#include <lipscat/resonances.hpp>

#include "api/checks.hpp"
#include "medium/exterior.hpp"
#include "numerics/budget.hpp"
#include "numerics/parallel.hpp"
#include "spectra/mode_field.hpp"

namespace lipscat {
namespace {

using namespace detail;

void validate_band(const Band& band, const Medium& medium) {
  // Below this, a mode dies within a third of a period, and above it Im κ is lost in rounding.
  constexpr std::array qualities = {1.0, 1e12};
  require(band.least_quality >= qualities[0] && band.least_quality <= qualities[1],
          "least_quality is ", band.least_quality, "; it must be from 1 to 1e12");
  require(band.bloch || !medium.period(),
          "bloch is missing; with a period, give the wavenumber along x, which is 0 for the modes "
          "of normal incidence");
  require(!band.bloch || medium.period(), "bloch is ", band.bloch.value_or(0),
          ", but the medium has no period; give one, or remove bloch");
  require(std::isfinite(band.bloch.value_or(0)), "bloch is ", band.bloch.value_or(0),
          "; it must be finite");
}

/// Checks everything that does not depend on the engine, and copies it. Needs a `Call`.
std::shared_ptr<const SearchProblem> checked_search(DispersiveMedium medium, const Band& band,
                                                    Options options) {
  require(bool(medium), "the medium's function is empty");
  require(band.from > 0 && band.to > band.from && std::isfinite(band.to), "the band is from ",
          band.from, " to ", band.to,
          "; both must be positive and finite, and the second must be the larger");
  require(!options.level, "level is ", options.level.value_or(0),
          "; resonances need meshes that meet the tolerance, so remove it");
  options.expected.clear();
  options.points.clear();
  if (!options.engine && options.solver == Method::nested) options.engine = Engine::automatic;
  const auto at_real = [medium, options](double wavenumber) {
    return checked_problem(medium(wavenumber), wavenumber, options);
  };
  for (const double end : {band.from, band.to}) {
    const SharedProblem problem = at_real(end);
    validate_band(band, problem->medium);
    require(!problem->exterior || !problem->exterior->is_bare(),
            "the medium has only layers, whose modes depend on their wavenumber along x; add a "
            "part, or list the guided modes");
  }
  return std::make_shared<const SearchProblem>(
      SearchProblem{std::move(medium), band, std::move(options), at_real});
}

}  // namespace

Complex Poles::permittivity(Complex wavenumber) const {
  require(std::isfinite(infinity), "infinity is ", infinity, "; it must be finite");
  Complex sum = infinity;
  for (const auto& [plasma, resonance, damping] : terms) {
    for (const auto& [key, value] :
         {std::pair("plasma", plasma), {"resonance", resonance}, {"damping", damping}}) {
      require(value >= 0 && std::isfinite(value), key, " is ", value,
              "; it must be finite and not negative");
    }
    sum += plasma * plasma /
           ((resonance - wavenumber) * (resonance + wavenumber) - Complex(0, damping) * wavenumber);
  }
  require(is_finite(sum), "the permittivity has a pole at the wavenumber ", wavenumber.real(),
          "; give it some damping");
  return sum;
}

struct Resonances::State {
  std::shared_ptr<const SearchProblem> search;
  Findings findings;
};

Resonances::Resonances(DispersiveMedium medium, const Band& band, const Options& options) {
  // The phases of each solve would say nothing of the whole.
  double fraction = 0;
  Options whole = options;
  if (options.progress) {
    whole.progress = [&](const Progress& /*of_a_solve*/) {
      return options.progress({"search", fraction});
    };
  }
  const Call call(whole);
  const auto search = checked_search(std::move(medium), band, options);
  state_ = std::make_shared<const State>(
      State{search, find_resonances(search, [&](double done) { fraction = done; })});
}

std::vector<Resonance> Resonances::list() const {
  std::vector<Resonance> all;
  all.reserve(state_->findings.list.size());
  for (const FoundResonance& found : state_->findings.list) all.push_back(found.resonance);
  return all;
}

std::vector<Band> Resonances::doubts() const { return state_->findings.doubts; }

Summary Resonances::summary() const { return state_->findings.summary; }

ModeField Resonances::field(std::size_t index, std::span<const Point> points,
                            double tolerance) const {
  const SearchProblem& search = *state_->search;
  const std::vector<FoundResonance>& all = state_->findings.list;
  const Call call(search.options);
  require(index < all.size(), "the index is ", index,
          "; it must be below the number of resonances, which is ", all.size());
  require(tolerance >= 0 && tolerance <= budget::loosest, "tolerance is ", tolerance,
          "; it must be from 0 to ", budget::loosest);
  require_within_reach(*search.at_real(all[index].resonance.wavenumber.real()), points);
  return field_of(all[index], points, std::max(tolerance, search.options.tolerance));
}

Resonances resonances(const Medium& medium, const Band& band, const Options& options) {
  return {[medium](Complex /*wavenumber*/) { return medium; }, band, options};
}

SearchForecast forecast_search(const DispersiveMedium& medium, const Band& band,
                               const Options& options) {
  const Call call(options);
  return forecast_of(checked_search(medium, band, options));
}

}  // namespace lipscat
