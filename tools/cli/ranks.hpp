// The processes that share a sweep: those of mpirun, or this one alone.
#pragma once

#include "input/machine.hpp"

namespace lipscat::tools {

class Ranks {
 public:
  /// Joins the other ranks if a launcher started this process.
  Ranks();
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;
  ~Ranks();  // NOLINT(performance-trivially-destructible): it is not, with MPI

  int rank() const { return rank_; }
  int size() const { return size_; }
  Neighbours neighbours() const { return neighbours_; }

  /// Waits for all ranks, and says whether any of them failed.
  bool any(bool failed) const;

  /// Waits for all ranks, and says whether they all have the same text.
  bool agree(const std::string& text) const;

 private:
  int rank_ = 0;
  int size_ = 1;
  Neighbours neighbours_;
};

}  // namespace lipscat::tools
