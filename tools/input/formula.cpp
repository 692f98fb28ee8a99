// muparser parses the formula and evaluates it once, with operators of ours that record a tape
// instead of computing. That gives `**`, keeps its assignment operator out, and lets the tape run
// on many points and threads at once, an order of magnitude faster than muparser's own loop.
#include "input/formula.hpp"

#include <muParser.h>

#include <algorithm>
#include <bit>
#include <numbers>

#include "input/limits.hpp"
#include "input/text.hpp"

namespace lipscat::tools {
namespace {

using Kind = Tape::Kind;

/// muparser's callbacks take no context. This is set while one formula is being recorded.
thread_local Tape* recording = nullptr;

/// Through muparser travel literal numbers, and steps of the tape as quiet NaNs with this tag.
constexpr std::uint64_t tag = 0x7FFC'AFE0'0000'0000;

double record(const Tape::Step& step) {
  return std::bit_cast<double>(tag | static_cast<std::uint64_t>(recording->add(step)));
}

int step_of(double value) {
  const auto bits = std::bit_cast<std::uint64_t>(value);
  return bits >> 32 == tag >> 32 ? static_cast<int>(bits - tag)
                                 : recording->add({Kind::constant, {}, value});
}

int operand(double value) {
  const int step = step_of(value);
  if ((*recording)[step].kind == Kind::alternatives) throw mu::ParserError("a ':' has no '?'");
  return step;
}

template <Kind K>
double basic(double a, double b) {
  return record({K, {operand(a), operand(b)}});
}

template <Kind K>
double basic(double a) {
  return record({K, {operand(a)}});
}

template <Kind K>
double reversed(double a, double b) {
  return basic<K>(b, a);
}

template <double (*F)(double), Spread S>
double unary(double a) {
  return record({Kind::unary, {operand(a)}, 0, F, nullptr, S});
}

template <double (*F)(double, double), Spread S>
double binary(double a, double b) {
  return record({Kind::binary, {operand(a), operand(b)}, 0, nullptr, F, S});
}

template <typename Compare>
double compare(double a, double b) {
  return std::isnan(a) || std::isnan(b) ? NAN : Compare()(a, b);
}

// As in C, the right side counts only if the left does not decide, and may then have no value.
double both(double a, double b) { return a == 0 ? 0 : compare<std::logical_and<>>(a, b); }
double either(double a, double b) { return std::abs(a) > 0 ? 1 : compare<std::logical_or<>>(a, b); }

double sign(double x) { return x == 0 ? 0 : x / std::abs(x); }
double smaller(double a, double b) { return std::isnan(a) || a < b ? a : b; }
double larger(double a, double b) { return std::isnan(a) || a > b ? a : b; }

template <double (*F)(double, double), Spread S>
double fold(const double* values, int count) {
  double result = values[0];
  for (int i = 1; i < count; ++i) result = binary<F, S>(result, values[i]);
  return result;
}

double negate(double a) { return std::isnan(a) ? basic<Kind::subtract>(0, a) : -a; }

double power(double base, double exponent) {
  constexpr double most_by_squaring = 64;
  if (!(exponent >= 1 && exponent <= most_by_squaring && exponent == std::round(exponent))) {
    return binary<std::pow, spread::power>(base, exponent);
  }
  if (exponent == 1) return base;
  const double half = power(base, std::floor(exponent / 2));
  const double square = basic<Kind::multiply>(half, half);
  return std::fmod(exponent, 2) == 0 ? square : basic<Kind::multiply>(square, base);
}

// `c ? a : b` is parsed as c ? (a : b). In `c ? d ? e : f : g`, the inner '?' leaves g over.
double alternatives(double a, double rest) {
  return record({Kind::alternatives, {operand(a), step_of(rest)}});
}

double choose(double condition, double choices) {
  const Tape::Step first = (*recording)[step_of(choices)];
  if (first.kind != Kind::alternatives) throw mu::ParserError("a '?' has no ':'");
  const Tape::Step second = (*recording)[first.inputs[1]];
  const bool more = second.kind == Kind::alternatives;
  const double chosen =
      record({Kind::select,
              {operand(condition), first.inputs[0], more ? second.inputs[0] : first.inputs[1]}});
  return more ? record({Kind::alternatives, {step_of(chosen), second.inputs[1]}}) : chosen;
}

void define_language(mu::Parser& parser) {
  parser.ClearFun();
  parser.ClearConst();
  parser.ClearInfixOprt();
  parser.EnableBuiltInOprt(false);
  parser.EnableOptimizer(false);
  parser.DefineOprtChars("+-*/^<>=!&|?:");
  parser.DefineInfixOprt("-", negate);
  parser.DefineInfixOprt(
      "+", +[](double a) { return a; });
  const auto define = [&](const char* name, mu::fun_type2 function, unsigned rank,
                          bool from_right = false) {
    parser.DefineOprt(name, function, rank, from_right ? mu::oaRIGHT : mu::oaLEFT);
  };
  define("?", choose, 0, true);
  define(":", alternatives, 0, true);
  define("||", binary<either, spread::either>, mu::prLOR);
  define("&&", binary<both, spread::both>, mu::prLAND);
  define("<", basic<Kind::less>, mu::prCMP);
  define("<=", basic<Kind::less_or_equal>, mu::prCMP);
  define(">", reversed<Kind::less>, mu::prCMP);
  define(">=", reversed<Kind::less_or_equal>, mu::prCMP);
  define("==", binary<compare<std::equal_to<>>, spread::comparison>, mu::prCMP);
  define("!=", binary<compare<std::not_equal_to<>>, spread::comparison>, mu::prCMP);
  define("+", basic<Kind::add>, mu::prADD_SUB);
  define("-", basic<Kind::subtract>, mu::prADD_SUB);
  define("*", basic<Kind::multiply>, mu::prMUL_DIV);
  define("/", basic<Kind::divide>, mu::prMUL_DIV);
  define("^", power, mu::prPOW, true);
  define("**", power, mu::prPOW, true);

  const std::map<std::string, mu::fun_type1> of_one = {{"exp", basic<Kind::exp>},
                                                       {"sqrt", basic<Kind::sqrt>},
                                                       {"log", unary<std::log, spread::log>},
                                                       {"ln", unary<std::log, spread::log>},
                                                       {"log2", unary<std::log2, spread::log>},
                                                       {"log10", unary<std::log10, spread::log>},
                                                       {"sin", unary<std::sin, spread::sin>},
                                                       {"cos", unary<std::cos, spread::cos>},
                                                       {"tan", unary<std::tan, spread::tan>},
                                                       {"asin", unary<std::asin, spread::asin>},
                                                       {"acos", unary<std::acos, spread::asin>},
                                                       {"atan", unary<std::atan, spread::atan>},
                                                       {"sinh", unary<std::sinh, spread::sinh>},
                                                       {"cosh", unary<std::cosh, spread::sinh>},
                                                       {"tanh", unary<std::tanh, spread::tanh>},
                                                       {"asinh", unary<std::asinh, spread::asinh>},
                                                       {"acosh", unary<std::acosh, spread::asin>},
                                                       {"atanh", unary<std::atanh, spread::atanh>},
                                                       {"erf", unary<std::erf, spread::erf>},
                                                       {"erfc", unary<std::erfc, spread::erf>},
                                                       {"abs", unary<std::fabs, spread::abs>},
                                                       {"sign", unary<sign, spread::sign>},
                                                       {"floor", unary<std::floor, spread::floor>},
                                                       {"ceil", unary<std::ceil, spread::floor>},
                                                       {"round", unary<std::round, spread::round>}};
  for (const auto& [name, function] : of_one) parser.DefineFun(name, function);
  const std::map<std::string, mu::fun_type2> of_two = {{"atan2", binary<std::atan2, spread::atan2>},
                                                       {"hypot", binary<std::hypot, spread::hypot>},
                                                       {"fmod", binary<std::fmod, spread::fmod>},
                                                       {"pow", power}};
  for (const auto& [name, function] : of_two) parser.DefineFun(name, function);
  parser.DefineFun("min", mu::multfun_type{fold<smaller, spread::smaller>});
  parser.DefineFun("max", mu::multfun_type{fold<larger, spread::larger>});
}

/// Refuses what muparser would misread, and returns the formula on one line.
std::string prepare(std::string_view text) {
  if (text.size() > limits::formula_length) {
    refuse("the formula has {} characters; the limit is {}", text.size(), limits::formula_length);
  }
  std::string line;
  std::vector<bool> compared = {false};  // at each depth, since the last operator of lower rank
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i] == '\n' || text[i] == '\t' ? ' ' : text[i];
    // muparser does not allow a blank between a function's name and its bracket.
    if (c == '(') line.erase(line.find_last_not_of(' ') + 1);
    line += c;
    if (c == '(') compared.push_back(false);
    if (c == ')' && compared.size() > 1) compared.pop_back();
    if (std::ssize(compared) > limits::formula_nesting + 1) {
      refuse("the formula nests brackets deeper than {}", limits::formula_nesting);
    }
    if (c == ',' && compared.size() == 1) {
      refuse("{} has a comma outside any function; write decimals with a point",
             quote(trim(text.substr(i - std::min<std::size_t>(i, 20)))));
    }
    if (std::string_view("?:&|,").find(c) != std::string_view::npos) compared.back() = false;
    if ((c == '<' || c == '>') && compared.back()) {
      refuse("{} chains comparisons; write a < x && x < b", quote(trim(text)));
    }
    if (c == '<' || c == '>') compared.back() = true;
  }
  return line;
}

}  // namespace

Formula::Formula(std::string_view text, std::optional<double> wavenumber) {
  const std::string line = prepare(text);
  recording = &tape_;
  try {
    mu::Parser parser;
    define_language(parser);
    parser.DefineConst("pi", std::numbers::pi);
    std::map<std::string, double> variables = {{"t", 0}};
    if (wavenumber) {
      parser.DefineConst("wavenumber", *wavenumber);
      parser.DefineConst("wavelength", 2 * std::numbers::pi / *wavenumber);
      variables = {{"x", 0}, {"y", 0}, {"r", 0}, {"theta", 0}};
    }
    for (auto& [name, value] : variables) parser.DefineVar(name, &value);
    parser.SetExpr(line);
    for (const auto& used : mu::varmap_type(parser.GetUsedVar())) {
      const std::string& name = used.first;
      if (!variables.contains(name)) {
        refuse("unknown name {} in {}; the variables are {}", quote(name), quote(trim(text)),
               wavenumber ? "x, y, r, theta, pi, wavenumber and wavelength" : "t and pi");
      }
      const double x = record({Kind::x});
      const double y = record({Kind::y});
      if (name == "r") {
        variables[name] = basic<Kind::sqrt>(basic<Kind::add>(power(x, 2), power(y, 2)));
      }
      if (name == "theta") variables[name] = binary<std::atan2, spread::atan2>(y, x);
      if (name.size() == 1 && name != "r") variables[name] = name == "y" ? y : x;
    }
    result_ = operand(parser.Eval());
  } catch (const mu::ParserError& error) {
    // An unknown function is read as a variable, and its bracket is what then surprises muparser.
    const std::size_t place = std::min(static_cast<std::size_t>(error.GetPos()), line.size());
    const std::size_t start = place - std::min<std::size_t>(place, 30);
    refuse("cannot read the formula near {}: {}{}",
           quote(trim(std::string_view(line).substr(start))), quote(error.GetMsg()),
           error.GetCode() == mu::ecUNEXPECTED_PARENS
               ? " (an unknown function, or a missing operator?)"
               : "");
  }
}

}  // namespace lipscat::tools
