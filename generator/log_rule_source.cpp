// Generalized Gaussian rules for tᵏ and tᵏ log t on [0, 1].
//
// The functions tᵏ and tᵏ (t⁻ˢ - 1)/s form a Chebyshev system for each s, so n positive weights and
// n nodes integrate the first 2n of them exactly. At s = 1/2 that rule is Gauss's in the variable
// √t. Newton's method follows it from there to s = 0, where the second kind becomes -tᵏ log t.
#include <fmt/ranges.h>

#include "engines/boundary/log_rules.hpp"
#include "nodes.hpp"
#include "sources.hpp"

namespace lipscat::generator {
namespace {

/// The equations' condition number grows as 10^(3n), and 30 digits must be left.
constexpr int rule_digits = 100;

/// Gaussian elimination with partial pivoting, on rows that end in their right-hand side.
Reals solve_augmented(Rows rows) {
  const std::size_t n = rows.size();
  for (std::size_t k = 0; k < n; ++k) {
    const auto smaller = [k](const Reals& a, const Reals& b) { return abs(a[k]) < abs(b[k]); };
    std::swap(rows[k], *std::max_element(rows.begin() + static_cast<std::ptrdiff_t>(k), rows.end(),
                                         smaller));
    for (std::size_t i = k + 1; i < n; ++i) {
      const Real factor = rows[i][k] / rows[k][k];
      for (std::size_t j = k; j <= n; ++j) rows[i][j] -= factor * rows[k][j];
    }
  }
  Reals solution(n);
  for (std::size_t k = n; k-- > 0;) {
    for (std::size_t j = k + 1; j < n; ++j) rows[k][n] -= rows[k][j] * solution[j];
    solution[k] = rows[k][n] / rows[k][k];
  }
  return solution;
}

/// The Jacobian and the residual for the logarithms of the nodes and then of the weights.
Rows equations(const Reals& logs, const Real& s) {
  const std::size_t n = logs.size() / 2;
  Rows rows(2 * n, Reals(2 * n + 1));
  for (std::size_t k = 0; k < n; ++k) {
    rows[2 * k][2 * n] = Real(1) / (k + 1);
    rows[2 * k + 1][2 * n] = 1 / ((k + 1 - s) * (k + 1));
  }
  for (std::size_t i = 0; i < n; ++i) {
    const Real node = exp(logs[i]);
    const Real singular = s == 0 ? Real(-logs[i]) : Real(expm1(-s * logs[i]) / s);
    Real term = exp(logs[n + i]);
    for (std::size_t k = 0; k < n; ++k, term *= node) {
      rows[2 * k][i] = k * term;
      rows[2 * k + 1][i] = term * ((k - s) * singular - 1);
      rows[2 * k][n + i] = term;
      rows[2 * k + 1][n + i] = term * singular;
      rows[2 * k][2 * n] -= term;
      rows[2 * k + 1][2 * n] -= term * singular;
    }
  }
  return rows;
}

/// Runs Newton's method until its step is below `accuracy`. Throws if it does not get there.
void converge(Reals& logs, const Real& s, double accuracy) {
  constexpr int most_steps = 30;
  for (int step = 0; step < most_steps; ++step) {
    const Reals change = solve_augmented(equations(logs, s));
    bool converged = true;
    for (std::size_t i = 0; i < logs.size(); ++i) {
      logs[i] += change[i];
      converged = converged && abs(change[i]) < accuracy;
    }
    if (converged) return;
  }
  throw std::runtime_error("Newton's method does not converge on a logarithmic rule");
}

/// The logarithms of the nodes, and then of the weights.
Reals log_rule(int points) {
  constexpr int stages = 20;
  const Rule gauss = make_rule("gauss", points);
  Reals logs;
  for (const Real& node : gauss.nodes) logs.emplace_back(2 * log(node + 0.5));
  for (int i = 0; i < points; ++i) {
    logs.emplace_back(log(2 * (gauss.nodes[i] + 0.5) * gauss.weights[i]));
  }
  Reals before = logs;
  for (int stage = stages - 1; stage >= 0; --stage) {
    // Start from the straight line through the last two stages.
    for (std::size_t i = 0; i < logs.size(); ++i) before[i] = 2 * logs[i] - before[i];
    std::swap(before, logs);
    converge(logs, Real(stage) / (2 * stages), stage > 0 ? 1e-6 : 1e-30);
  }
  return logs;
}

}  // namespace

SourceFile log_rule_source() {
  set_digits(rule_digits);
  std::string rules;
  for (const int points : tables::log_rule_points) {
    std::vector<double> numbers;
    for (const Real& value : log_rule(points)) {
      numbers.push_back(static_cast<double>(Real(exp(value))));
    }
    rules += fmt::format("    {{{},\n     {{{:a}}},\n     {{{:a}}}}},\n", points,
                         fmt::join(std::span(numbers).first(points), ", "),
                         fmt::join(std::span(numbers).last(points), ", "));
  }
  return {"log_rules.cpp",
          fmt::format(
              R"(// Generated; do not edit. The layout is in runtime/engines/boundary/log_rules.hpp.
// Command: lipscat-tablegen --log-rules
// Precision: {} decimal digits. Each number had converged to 1e-30 before it was rounded.
#include "engines/boundary/log_rules.hpp"

namespace lipscat::tables {{

const std::array<LogRule, log_rule_points.size()> log_rules = {{{{
{}}}}};

}}  // namespace lipscat::tables
)",
              rule_digits, rules)};
}

}  // namespace lipscat::generator
