// The folder in which a sweep keeps each result as it ends. docs/command-line.md gives the format.
#pragma once

#include "input/text.hpp"
#include "output/report.hpp"

namespace lipscat::tools {

class SweepFolder {
 public:
  SweepFolder(fs::path path, const Problem& problem);

  /// Creates the folder, or checks that it holds this problem's results. With `restart`, removes
  /// the results that it holds. Other files are never touched.
  void open(bool restart) const;

  /// The stored result, or else what an interpolation has `watched` beside it, unless there is none
  /// or it is damaged.
  std::optional<Json> load(double wavenumber, const char* key = "result") const;
  void store(double wavenumber, const Json& result, const Json& watched = {}) const;

  const Json& identity() const { return identity_; }

 private:
  fs::path file_for(double wavenumber) const;

  fs::path path_;
  Json identity_;  ///< all that the results depend on
};

}  // namespace lipscat::tools
