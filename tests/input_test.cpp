#include <doctest/doctest.h>

#include <fstream>
#include <numbers>

#include "input/formula.hpp"
#include "input/machine.hpp"
#include "input/problem.hpp"
#include "input/table.hpp"
#include "input/text.hpp"
#include "support/samples.hpp"

using namespace lipscat;
using namespace lipscat::tools;
using namespace std::string_literals;

namespace {

double value_of(const std::string& text, Point point = {0.3, -0.4}) {
  return Formula(text, 2)({&point, 1})[0];
}

/// Whether `work` is refused with a message that has the words.
bool refused_with(std::string_view words, const std::function<void()>& work) {
  try {
    work();
  } catch (const InvalidInput& error) {
    if (std::string_view(error.what()).find(words) != std::string_view::npos) return true;
    MESSAGE(std::string(error.what()));
  }
  return false;
}

}  // namespace

TEST_SUITE_BEGIN("input");

TEST_CASE("formulas mean what they say") {
  const std::map<std::string, double> cases = {{"-x^2", -0.09},
                                               {"-2^2", -4},
                                               {"2**3**2", 512},
                                               {"2^-1", 0.5},
                                               {"x^-2", 1 / 0.09},
                                               {"1 - 2 - 3", -4},
                                               {"8/2/2", 2},
                                               {"2*-y", 0.8},
                                               {"1 - -x", 1.3},
                                               {"r", 0.5},
                                               {"theta", std::atan2(-0.4, 0.3)},
                                               {"log(exp(2))", 2},
                                               {"erf(x) + erfc (x)", 1},
                                               {"x > 0 ? 1 : 2", 1},
                                               {"x < 0 ? 1 : y < 0 ? 2 : 3", 2},
                                               {"x > 0 ? y > 0 ? 1 : 2 : 3", 2},
                                               {"x < 0 ? y > 0 ? 1 : 2 : 3", 3},
                                               {"x<0?-1:-2", -2},
                                               {"x<-1", 0},
                                               {"x >= 0.3 && y != 0 || 0", 1},
                                               {"y > 0 ? sqrt(y) : 0", 0},
                                               {"min(x, y, 1) +\n max(x, 2)", 1.6},
                                               {"wavenumber * wavelength", 2 * std::numbers::pi},
                                               {".5e1 + 5.", 10},
                                               {"y^3", -0.064},
                                               {"atan2(1, 0)", std::numbers::pi / 2}};
  for (const auto& each : cases) {
    INFO(each.first);
    CHECK(value_of(each.first) == doctest::Approx(each.second).epsilon(1e-14));
  }
  CHECK(value_of("pi") == std::numbers::pi);
  CHECK(std::isnan(value_of("sqrt(y) > 0 ? 1 : 0")));
  for (const Point p : testing::Random(40).points(200, {}, 400)) {
    CHECK(std::abs(value_of("exp(x)", p) / std::exp(p.x) - 1) < 5e-16);
  }
  CHECK(std::isinf(value_of("exp(1000)")));
}

TEST_CASE("the right side of && and || counts only if the left does not decide") {
  CHECK(value_of("x > 0 && log(x) < 0 ? 1 : 2", {-1, 0}) == 2);
  CHECK(value_of("x > 0 && log(x) < 0 ? 1 : 2", {0.5, 0}) == 1);
  CHECK(value_of("x < 0 || sqrt(x) > 1", {-1, 0}) == 1);
  CHECK(std::isnan(value_of("x < 0 && sqrt(x) > 1", {-1, 0})));
  CHECK(std::isnan(value_of("sqrt(x) > 1 || x < 0", {-1, 0})));
}

TEST_CASE("formulas that would be misread are refused") {
  const std::map<std::string, std::string> cases = {
      {"1,5*x", "\"1,5*x\""},
      {"z + 1", "unknown name \"z\""},
      {"_pi", "unknown name"},
      {"sinc(x)", "sinc"},
      {"x = 1", "cannot read"},
      {"(1,5)*x", "cannot read"},
      {"0 < x < 1", "chains"},
      {"x ? 1", "no ':'"},
      {"1 : 2", "no '?'"},
      {"", "cannot read"},
      {"2x", "cannot read"},
      {std::string(200, '(') + "1" + std::string(200, ')'), "deeper"},
      {std::string(30'000, '1'), "limit"}};
  for (const auto& each : cases) {
    INFO(each.first.substr(0, 20));
    CHECK(refused_with(each.second, [&] { value_of(each.first); }));
  }
}

TEST_CASE("tables in every common dialect give the same numbers") {
  const std::vector<Complex> expected = {1.5, -0.002, 3, 4};
  for (const std::string& text :
       {"1.5,-0.002\n3,4"s, "1,5;-0,002\r\n3;4;\r\n"s,
        "\xEF\xBB\xBF"
        "1.5\t-2e-3\n\n3\t4\n"s,
        "  1.5D0  -2.0D-3\n +3 4\n"s, "Mesure n\xB0 3\n\nx;y\n1,5;-0,002\n;\n3;4\n"s,
        "# comment\n\"1,5\",\"-0,002\"\n\"3\",\"4\"\n"s, "1,5 -0,002\r3 4\r"s,
        "(1.5+0j) (-0.002-0j)\n(3+0j) (4+0j)"s, "1.5 + 0i  -0.002 - 0i\n3 + 0i  4 + 0i"s,
        "\xFF\xFE"
        "1\0.\0"
        "5\0,\0-\0.\0"
        "0\0"
        "0\0"
        "2\0\n\0"
        "3\0,\0"
        "4\0"s}) {
    INFO(text);
    CHECK(parse_table(text).values == expected);
  }
  CHECK(parse_table("1e-1-2e+1i,3j").values == std::vector<Complex>{{0.1, -20}, {0, 3}});
  // A table's only column is never one of labels.
  CHECK(parse_table("Unnamed: 0\n1\n2").values == std::vector<Complex>{1, 2});
  CHECK(refused_with("line 2 has 1 values", [] { parse_table("1,2\n3\n4,5"); }));
  CHECK(refused_with("line 1 has \"1.O\"", [] { parse_table("1.O,2\n3,4"); }));
  CHECK(parse_table("name,Y (m),x\nA,-0.002,1.5\nB,4,3", columns_named({"x", "y"})).values ==
        expected);
  CHECK(refused_with("#DIV/0!", [] { parse_table("1,2\n#DIV/0!,3\n4,5"); }));
  CHECK(refused_with("thousands", [] { parse_table("1.234;2\n3,5;4"); }));
  CHECK(refused_with("\"nan\"", [] { parse_table("1,2\nnan,4"); }));
  CHECK(refused_with("\"nan\"", [] { parse_table("nan,nan\n3,4"); }));
}

TEST_CASE("a .npy header that claims too much is refused before anything is allocated") {
  const auto npy = [](const std::string& shape) {
    const std::string header = "{'descr': '<f8', 'fortran_order': False, 'shape': " + shape + "}";
    return "\x93NUMPY\1\0"s + static_cast<char>(header.size()) + '\0' + header +
           std::string(16, '\0');
  };
  CHECK(parse_npy(npy("(1, 2)")).columns == 2);
  CHECK(refused_with("only 16 follow", [&] { parse_npy(npy("(8000, 8000)")); }));
  CHECK(refused_with("it must have from 1", [&] { parse_npy(npy("(4294967296, 4294967296)")); }));
  CHECK(refused_with("damaged shape", [&] { parse_npy(npy("(-1, 2)")); }));
}

TEST_CASE("mistakes in a problem file are named with their line and key") {
  const std::string disc = "[[medium]]\ndisc = { center = [0, 0], radius = 1 }\n";
  const std::string good = disc + "index = 1.5\n";
  const std::map<std::string, std::string> cases = {
      {"wavenumbr = 1\n" + good,
       "p.toml:1: unknown key \"wavenumbr\"; did you mean \"wavenumber\"?"},
      {"wavenumber = 0\n" + good,
       "p.toml:1: wavenumber: it is \"0\"; it must be a positive number"},
      {"wavenumber = nan\n" + good, "p.toml:1: wavenumber"},
      {"wavenumber = 1\nwavelength = 1\n" + good, "p.toml:2: wavelength: both"},
      {"\ntolerance = 1e-20\n" + good, "p.toml:2: tolerance: tolerance is 1e-20; it must be from"},
      {good + "contrast = 1\n", "both contrast and index"},
      {good + "polygon = [[0, 0], [1, 0], [0, 1]]\n",
       "p.toml:4: medium.polygon: both disc and polygon"},
      {"[[medium]]\nindex = 2\npolygon = [[0, 0], [1, 1], [1, 0], [0, 1]]\n",
       "p.toml:3: medium.polygon: polygon crosses itself"},
      {"[[medium]]\nindex = 2\nrectangle = { x = [1, 1], y = [0, 1] }\n", "is empty"},
      {disc + "contrast = \"sqrt(x)\"\n", "p.toml:3: medium.contrast: it is"},
      {disc + "contrast = { file = \"absent.npy\" }\n",
       "p.toml:3: medium.contrast.file: \"absent.npy\": cannot open"},
      {good + "[[incident]]\nsource = [2, 0]\n[output]\npoints = [[2, 0]]\n",
       "p.toml:7: output.points: (2, 0) is on a point source"},
      {good + "[[incident]]\nangles = { count = 1e9 }\n", "from 1 to 100000"},
      {good + "[output]\ngrid = { x = [0, 1], y = [0, 1], count = 100000 }\n", "the limit is"},
      {"# 30° is fine here\n[[incident]]\nangle = 30°\n", "p.toml:3: \"°\" cannot stand here"},
      {disc + "contrast = “1 + x”\n", "p.toml:3: \"“\" cannot stand here; use straight quotes"},
      {disc + "contrast = \"\"\"1 \\\n é\"\"\"\n", "1 é"},
      {disc + "contrast = \"1 +\n x\"\n", "p.toml:3: a quote is not closed"},
      {disc + "index = { file = \"C:\\Users\\m.npy\" }\n", "p.toml:3: within \"...\" a backslash"},
      {disc + "index = { file = \"maps\\new.npy\" }\n", "a backslash starts an escape"},
      {disc + "index = { file = 'é\\#.npy' } # it's \"\n", "\"é\\#.npy\": cannot open"},
      {disc + "index = { file = '''\"€😀'''' }\n", "\"\"€😀'\": cannot open"},
      {std::string(500, '.'), "nested too deeply"},
      {disc + "index = 1.5+0.1j\n", "p.toml:3: a complex value is written [real, imaginary]"},
      {disc + "index = \"1.5 + 2i\"\n", "[real, imaginary]"},
      {disc + "index = .5\n", "as in 0.5"},
      {disc + "index = \"m.npy\"\n", "{ file = \"m.npy\" }"},
      {disc + "contrast = \"1/r\"\n",
       "p.toml:3: medium.contrast: contrast grows without bound near (0, 0)"},
      {disc + "contrast = \"1/(x - 0.3)\"\n", "without bound near (0.3, "},
      {good + "tolerance = 1e-3\n", "above the first table"},
      {"zz = 1\n" + good, "\"zz\"; the keys here are"},
      {"polarization = \"TE\"\n" + good, "call Ez TM and Hz TE"},
      {"polarization = \"Hz\"\n" + good + "density = 2\n", "density is for sound"},
      {good + "density = 2\n" + disc + "permittivity = 2\n", "density is for sound"},
      {good + "density = 2\npermeability = 2\n", "both permeability and density"},
      {"polarization = \"Hz\"\n" + disc + "permittivity = 0\n",
       "p.toml:4: medium.permittivity: its permittivity is 0"},
      {"wavenumber = [1, -0.08]\n" + good, "it is \"[1, -0.08]\""},
      {"wavenumber = \n", "p.toml:1:"}};
  for (const auto& each : cases) {
    INFO(each.first);
    std::vector<std::string> warnings;
    CHECK(refused_with(each.second, [&] {
      const tools::Problem problem = parse_problem(each.first, "p.toml");
      problem.naming_parts([&] { plan(problem.medium(1, warnings), 1); });
    }));
  }
}

TEST_CASE("the tightest limit among a process's control groups counts") {
  const fs::path root =
      fs::temp_directory_path() / fmt::format("lipscat-{}", std::random_device()());
  const auto write = [&](const char* path, const char* text) {
    fs::create_directories((root / path).parent_path());
    std::ofstream(root / path) << text;
  };
  CHECK_FALSE(control_group_memory(root));
  write("proc/self/cgroup", "0::/job/step\n");
  write("sys/fs/cgroup/job/step/memory.max", "max\n");
  CHECK_FALSE(control_group_memory(root));
  write("sys/fs/cgroup/job/memory.max", "4000\n");
  write("sys/fs/cgroup/memory.max", "9000\n");
  CHECK(control_group_memory(root) == 4000);
  write("proc/self/cgroup", "5:cpu:/job\n4:memory:/old\n");
  write("sys/fs/cgroup/memory/old/memory.limit_in_bytes", "2000\n");
  CHECK(control_group_memory(root) == 2000);
  write("sys/fs/cgroup/cpu/job/cpu.cfs_quota_us", "150000\n");
  write("sys/fs/cgroup/cpu/job/cpu.cfs_period_us", "100000\n");
  CHECK(control_group_cores(root) == 1.5);
  write("proc/self/cgroup", "5:cpuacct,cpu:/job\n");
  fs::rename(root / "sys/fs/cgroup/cpu", root / "sys/fs/cgroup/cpu,cpuacct");
  CHECK(control_group_cores(root) == 1.5);
  write("proc/self/cgroup", "0::/job\n");
  write("sys/fs/cgroup/job/cpu.max", "max 100000\n");
  CHECK_FALSE(control_group_cores(root));
  write("sys/fs/cgroup/cpu.max", "50000 100000\n");
  Options options;
  share_machine(options, {}, root);
  CHECK((options.threads == 1 || std::getenv("OMP_NUM_THREADS") != nullptr));
  fs::remove_all(root);
}

TEST_CASE("processes share the machine, unless the user has chosen") {
  Options alone;
  Options shared;
  Options chosen = {.threads = 7, .max_memory = 5};
  share_machine(alone, {}, "/absent");
  share_machine(shared, {4, 4}, "/absent");
  share_machine(chosen, {4, 4});
  CHECK(shared.max_memory == alone.max_memory.value() / 4);
  CHECK_FALSE(alone.threads);
  // Ranks that a launcher has bound to cores of their own keep all of those.
  Options bound;
  share_machine(bound, {64, 1}, "/absent");
  CHECK_FALSE(bound.threads);
  CHECK(chosen.threads == 7);
  CHECK(chosen.max_memory == 5);
}

TEST_SUITE_END();
