#include "generate.hpp"

#include <fmt/format.h>

#include <boost/math/special_functions/bessel.hpp>
#include <mutex>

#include "moments.hpp"

namespace lipscat::generator {
namespace {

constexpr int checking_digits = 20;
constexpr double target_ulps = 1;

/// J₀(zr) has the Chebyshev coefficients ±2 J_m(zR/2)², and the other series decays with it.
int terms_for(double max_kappa_l) {
  const double half = max_kappa_l * tables::radius / 2;
  int m = static_cast<int>(half) + 1;
  while (std::pow(boost::math::cyl_bessel_j(m, half), 2) > 1e-17) ++m;
  return m;
}

/// All rows of the table in their stored order, at the current precision.
Rows compute_rows(const Request& request, OwnedTable& table, int threads,
                  const std::function<void()>& step) {
  const Rule rule = make_rule(request.family, request.order);
  const std::vector<Target> targets = near_targets(rule.nodes);
  table.targets = static_cast<int>(targets.size());
  const MomentIntegrator integrator(request.order, table.terms);
  std::vector<Rows> parts(targets.size() + 1);
  for_each_index(table.targets + 1, threads, [&](int i) {
    parts[i] = i == 0 ? pseudoinverse(rule) : integrator.moments(targets[i - 1]);
    step();
  });
  Rows rows = {rule.nodes};
  for (const Target& target : targets) rows.push_back({target[0], target[1]});
  for (Rows& part : parts) std::move(part.begin(), part.end(), std::back_inserter(rows));
  return rows;
}

void append_rounded(const Reals& row, std::vector<std::int64_t>& words) {
  double largest = 0;
  for (const Real& value : row) largest = std::max(largest, std::abs(static_cast<double>(value)));
  const int exponent = largest == 0 ? 0 : std::ilogb(largest) - 52;
  words.push_back(exponent);
  for (const Real& value : row) words.push_back(llround(Real(ldexp(value, -exponent))));
}

double worst_error(const Rows& rows, const std::vector<std::int64_t>& words) {
  double worst = 0;
  auto word = words.begin();
  for (const Reals& row : rows) {
    const int exponent = static_cast<int>(*word++);
    for (const Real& value : row) {
      const Real error = ldexp(value, -exponent) - *word++;
      worst = std::max(worst, std::abs(static_cast<double>(error)));
    }
  }
  return worst;
}

}  // namespace

OwnedTable generate(const Request& request, int threads, const Progress& progress) {
  OwnedTable table;
  table.request = request;
  table.terms = terms_for(request.max_kappa_l);
  std::mutex mutex;
  int done = 0;
  const auto step = [&] {
    const std::scoped_lock lock(mutex);
    progress(++done, 2 * (table.targets + 1));
  };
  set_digits(request.digits);
  for (const Reals& row : compute_rows(request, table, threads, step)) {
    append_rounded(row, table.words);
  }
  set_digits(request.digits + checking_digits);
  table.error_ulps = worst_error(compute_rows(request, table, threads, step), table.words);
  if (!(table.error_ulps <= target_ulps)) {
    throw std::runtime_error(
        fmt::format("with --precision {} the table is wrong by {:.3g} ulps, and {} is allowed; "
                    "raise the precision",
                    request.digits, table.error_ulps, target_ulps));
  }
  return table;
}

}  // namespace lipscat::generator
