#include "sources.hpp"

#include <fmt/ranges.h>

#include <charconv>
#include <fstream>
#include <random>
#include <regex>
#include <sstream>

namespace lipscat::generator {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t part_bytes = 3'500'000;
constexpr std::size_t words_per_line = 64;

std::string banner(const OwnedTable& table) {
  const Request& request = table.request;
  return fmt::format(
      "// Generated; do not edit. The layout is in runtime/engines/tree/table_layout.hpp.\n"
      "// Command: lipscat-tablegen --order {} --nodes {} --max-kappa-l {} --precision {}\n"
      "// Precision: {} decimal digits. Measured error: {:.3f} ulps of a row's largest entry.\n",
      request.order, request.family, request.max_kappa_l, request.digits, request.digits,
      table.error_ulps);
}

std::ifstream open_for_reading(const fs::path& path) {
  std::ifstream file(path);
  if (!file) throw std::runtime_error(fmt::format("cannot read {}", path.string()));
  return file;
}

void read_words(const fs::path& path, std::vector<std::int64_t>& words) {
  std::ifstream file = open_for_reading(path);
  int number = 0;
  for (std::string line; std::getline(file, line);) {
    ++number;
    line.erase(line.find_last_not_of(" \r") + 1);
    if (line.find("//") != std::string::npos) continue;
    const char* const end = line.data() + line.size();
    for (const char* next = line.data(); next < end;) {
      const auto [stop, error] = std::from_chars(next, end, words.emplace_back());
      if (error != std::errc() || *stop != ',') {
        throw std::runtime_error(
            fmt::format("{}:{}: expected integers and commas", path.string(), number));
      }
      next = stop + 1;
    }
  }
}

}  // namespace

std::vector<SourceFile> table_sources(const OwnedTable& table) {
  const Request& request = table.request;
  const std::string name = fmt::format("{}{}", request.family, request.order);
  std::vector<SourceFile> files;
  std::string includes;
  for (std::span<const std::int64_t> rest = table.words; !rest.empty();) {
    if (files.empty() || files.back().text.size() > part_bytes) {
      files.push_back({fmt::format("{}.{}.inc", name, files.size() + 1), banner(table)});
      includes += fmt::format("#include \"{}\"\n", files.back().name);
    }
    const auto line = rest.first(std::min(rest.size(), words_per_line));
    files.back().text += fmt::format("{},\n", fmt::join(line, ","));
    rest = rest.subspan(line.size());
  }
  files.push_back({name + ".cpp",
                   banner(table) + fmt::format(R"(#include "engines/tree/table_layout.hpp"

namespace lipscat::tables {{

static_assert(layout_version == {0}, "{1} has another layout than the runtime: regenerate it");

static constexpr std::int64_t {1}_words[] = {{
{2}}};

extern const Table {1};
constexpr Table {1}{{"{3}", {4}, {5}, {6}, {7}, {8:.3f}, {1}_words}};
static_assert({1}.words.size() == {1}.expected_words(), "{1} is incomplete: regenerate it");

}}  // namespace lipscat::tables
)",
                                               tables::layout_version, name, includes,
                                               request.family, request.order, request.max_kappa_l,
                                               table.terms, table.targets, table.error_ulps)});
  return files;
}

void write_sources(const fs::path& directory, const std::vector<SourceFile>& files) {
  fs::create_directories(directory);
  const std::string suffix = fmt::format(".{:08x}.partial", std::random_device()());
  const auto temporary = [&](const SourceFile& file) { return directory / (file.name + suffix); };
  for (const SourceFile& file : files) {
    std::ofstream stream(temporary(file), std::ios::binary);
    stream << file.text;
    stream.close();
    if (!stream) {
      const std::error_code reason(errno, std::generic_category());
      std::error_code ignored;
      for (const SourceFile& other : files) fs::remove(temporary(other), ignored);
      throw std::system_error(reason, "cannot write " + (directory / file.name).string());
    }
  }
  for (const SourceFile& file : files) fs::rename(temporary(file), directory / file.name);
}

OwnedTable read_table(const fs::path& source) {
  std::stringstream buffer;
  buffer << open_for_reading(source).rdbuf();
  const std::string text = buffer.str();
  const std::regex fields(R"re(\{"(\w+)", (\d\d?), ([\d.]+), (\d\d?), (\d{1,4}), ([\d.]+),)re");
  std::smatch match;
  if (text.find(fmt::format("layout_version == {},", tables::layout_version)) ==
          std::string::npos ||
      !std::regex_search(text, match, fields)) {
    throw std::runtime_error(fmt::format("{} is not a table of layout version {}", source.string(),
                                         tables::layout_version));
  }
  OwnedTable table{{match[1], std::stoi(match[2]), std::stod(match[3])},
                   std::stoi(match[4]),
                   std::stoi(match[5]),
                   std::stod(match[6]),
                   {}};
  const std::regex include(R"re(#include "([\w.]+\.inc)")re");
  for (std::sregex_iterator part(text.begin(), text.end(), include), end; part != end; ++part) {
    read_words(source.parent_path() / (*part)[1].str(), table.words);
  }
  if (table.words.size() != table.view().expected_words()) {
    throw std::runtime_error(fmt::format("{} has {} numbers where {} are expected", source.string(),
                                         table.words.size(), table.view().expected_words()));
  }
  return table;
}

}  // namespace lipscat::generator
