// Tables as C++ sources.
#pragma once

#include <filesystem>

#include "generate.hpp"

namespace lipscat::generator {

struct SourceFile {
  std::string name;
  std::string text;
};

/// The numbers as `gauss12.1.inc` and so on, and last `gauss12.cpp`, which includes them.
std::vector<SourceFile> table_sources(const OwnedTable& table);

/// `hankel.cpp`: the series that `numerics/hankel_series.hpp` declares.
SourceFile hankel_source();

/// `log_rules.cpp`: the rules that `engines/boundary/log_rules.hpp` declares.
SourceFile log_rule_source();

/// `intervals.cpp`: the bases that `engines/elements/interval_tables.hpp` declares.
SourceFile interval_source(int highest_order);

/// Writes all files under temporary names and only then renames them, so that a failure leaves
/// the earlier files as they were.
void write_sources(const std::filesystem::path& directory, const std::vector<SourceFile>& files);

/// Reads back a table from its `.cpp` file and the parts beside it. Throws if they are damaged.
OwnedTable read_table(const std::filesystem::path& source);

}  // namespace lipscat::generator
