// The functions of lipscat.h that find resonances.
#include "api/c_conversions.hpp"

struct lipscat_resonances : lipscat::Resonances {
};  // NOLINT(readability-identifier-naming): C's name

namespace {

using namespace lipscat;
using namespace lipscat::detail::c;

DispersiveMedium to_dispersive(lipscat_medium_function function, void* context) {
  detail::require(function != nullptr, "the medium's function is null");
  return [function, context](Complex wavenumber) -> Medium {
    lipscat_medium* made = nullptr;
    const int code = function(context, reinterpret_cast<const double*>(&wavenumber), &made);
    const std::unique_ptr<lipscat_medium> owned(made);
    if (code != 0) throw CallbackFailed(detail::text("a callback returned ", code));
    return given(made, "the medium that the function made");
  };
}

Band to_band(const lipscat_band* pointer, const DispersiveMedium& medium) {
  const lipscat_band& own = given(pointer, "band");
  Band band = {own.from, own.to, own.least_quality};
  if (own.to > 0 && medium(own.to).period()) band.bloch = own.bloch;
  return band;
}

lipscat_resonances search_in(const DispersiveMedium& medium, const lipscat_band* band,
                             const lipscat_options* options) {
  return {Resonances(medium, to_band(band, medium), to_options(options))};
}

}  // namespace

lipscat_status lipscat_poles_permittivity(double infinity, size_t count, const double* terms,
                                          const double* wavenumber, double* permittivity) {
  return guarded([&] {
    const Poles poles = {infinity, read<Poles::Term>(terms, count, "terms")};
    write(std::vector{poles.permittivity(read<Complex>(wavenumber, 1, "wavenumber")[0])},
          permittivity);
  });
}

lipscat_status lipscat_find_resonances(const lipscat_medium* medium, const lipscat_band* band,
                                       const lipscat_options* options,
                                       lipscat_resonances** resonances) {
  return create(resonances, [&] {
    return search_in([own = Medium(given(medium, "medium"))](Complex) { return own; }, band,
                     options);
  });
}

lipscat_status lipscat_resonances_create(lipscat_medium_function medium, void* context,
                                         const lipscat_band* band, const lipscat_options* options,
                                         lipscat_resonances** resonances) {
  return create(resonances,
                [&] { return search_in(to_dispersive(medium, context), band, options); });
}

lipscat_status lipscat_forecast_search(lipscat_medium_function medium, void* context,
                                       const lipscat_band* band, const lipscat_options* options,
                                       lipscat_search_forecast* forecast) {
  return guarded([&] {
    const DispersiveMedium own = to_dispersive(medium, context);
    const SearchForecast found = forecast_search(own, to_band(band, own), to_options(options));
    given(forecast, "forecast") = {static_cast<int>(found.engine), found.modes, found.seconds};
  });
}

void lipscat_resonances_destroy(lipscat_resonances* resonances) { delete resonances; }

lipscat_status lipscat_resonances_list(const lipscat_resonances* resonances, size_t capacity,
                                       lipscat_resonance* list, size_t* count) {
  return guarded([&] {
    std::vector<lipscat_resonance> all;
    for (const Resonance& own : given(resonances, "resonances").list()) {
      all.push_back({{own.wavenumber.real(), own.wavenumber.imag()},
                     own.quality,
                     own.error_estimate,
                     own.multiplicity});
    }
    write_list(std::move(all), capacity, list, count);
  });
}

lipscat_status lipscat_resonances_doubts(const lipscat_resonances* resonances, size_t capacity,
                                         lipscat_band* doubts, size_t* count) {
  return guarded([&] {
    std::vector<lipscat_band> all;
    for (const Band& own : given(resonances, "resonances").doubts()) {
      all.push_back({own.from, own.to, own.least_quality, own.bloch.value_or(0)});
    }
    write_list(std::move(all), capacity, doubts, count);
  });
}

lipscat_status lipscat_resonances_summary(const lipscat_resonances* resonances,
                                          lipscat_summary* summary) {
  return guarded([&] { write_summary(given(resonances, "resonances").summary(), summary); });
}

lipscat_status lipscat_resonances_field(const lipscat_resonances* resonances, size_t index,
                                        size_t count, const double* points, double tolerance,
                                        double* values, double* error_estimate) {
  return guarded([&] {
    double& error = given(error_estimate, "error_estimate");
    const ModeField found = given(resonances, "resonances")
                                .field(index, read<Point>(points, count, "points"), tolerance);
    write(found.values, values);
    error = found.error_estimate;
  });
}
