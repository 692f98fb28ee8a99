// The processes that share a sweep: those of mpirun, or this one alone.
#pragma once

namespace lipscat::tools {

class Ranks {
 public:
  /// Joins the other ranks if a launcher started this process.
  Ranks();
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;
  ~Ranks();

  int rank() const { return rank_; }
  int size() const { return size_; }
  /// The ranks on this machine.
  int local_size() const { return local_size_; }

  /// Waits for all ranks, and says whether any of them failed.
  bool any(bool failed) const;

 private:
  int rank_ = 0;
  int size_ = 1;
  int local_size_ = 1;
};

}  // namespace lipscat::tools
