// Threads, progress and cancellation. All parallelism in the runtime goes through this file, and is
// arranged so that the result does not depend on which thread does what.
#pragma once

#include <atomic>
#include <chrono>
#include <lipscat/options.hpp>
#include <utility>

namespace lipscat::detail {

/// A reference to a loop's body. A `std::function` would allocate, which small loops feel.
template <typename... Arguments>
class Task {
 public:
  template <typename Work>
  Task(const Work& work)  // NOLINT(*-explicit-*)
      : work_(&work), call_([](const void* held, Arguments... arguments) {
          (*static_cast<const Work*>(held))(arguments...);
        }) {}

  void operator()(Arguments... arguments) const { call_(work_, arguments...); }

 private:
  const void* work_;
  void (*call_)(const void*, Arguments...);
};

/// One call into the library. While it lives, the loops below use its threads and report to its
/// callback, and BLAS runs on one thread. The host's OpenMP setting is restored afterwards.
class Call {
 public:
  explicit Call(const Options& options);
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;
  ~Call();

  /// The real operations of dense algebra so far, for the benchmark.
  double flops() const { return static_cast<double>(flops_); }

  /// What a thread knows about the call that it works for.
  struct Context {
    int threads = 1;
    const std::function<bool(const Progress&)>* callback = nullptr;
    Progress progress;
    std::atomic<std::uint64_t>* flops = nullptr;
  };

 private:
  std::atomic<std::uint64_t> flops_ = 0;
  Context outer_;
  int host_threads_;
};

/// The threads that a loop started here would get: one inside another loop.
int available_threads();

/// Tells the callback how far the work has come, and throws `Cancelled` if it says to stop.
void report(std::string_view phase, double fraction);

/// The same with no news, from within a long task.
void check_in();

void count_flops(double flops);

/// Runs `work(i)` for each i below `count`. The first exception stops the loop and is rethrown.
void parallel_for(std::ptrdiff_t count, Task<std::ptrdiff_t> work);

/// Cuts [0, count) into one run for each thread, none shorter than `grain`: `work(first, size)`.
void parallel_runs(std::ptrdiff_t count, std::ptrdiff_t grain,
                   Task<std::ptrdiff_t, std::ptrdiff_t> work);

/// As `parallel_for`, for items of uneven cost. One that would leave other threads idle runs alone,
/// so that its own loops can use them.
void parallel_by_cost(std::span<const double> costs, Task<std::ptrdiff_t> work);

class Stopwatch {
 public:
  /// The seconds since construction or the last call.
  double lap() {
    const auto previous = std::exchange(start_, std::chrono::steady_clock::now());
    return std::chrono::duration<double>(start_ - previous).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace lipscat::detail
