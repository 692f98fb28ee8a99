#include "numerics/parallel.hpp"

#include <algorithm>
#include <lipscat/error.hpp>
#include <numeric>

#ifdef _OPENMP
#include <omp.h>
#endif

namespace lipscat::detail {
namespace {

#ifndef _OPENMP
int omp_get_max_threads() { return 1; }
int omp_get_thread_num() { return 0; }
int omp_in_parallel() { return 1; }
void omp_set_num_threads(int /*threads*/) {}
#endif

/// Set on entering the library or a loop, and restored on leaving it.
thread_local Call::Context context;

}  // namespace

void check_in() {
  if (context.callback != nullptr && !(*context.callback)(context.progress)) throw Cancelled();
}

Call::Call(const Options& options) : outer_(context), host_threads_(omp_get_max_threads()) {
  context = {omp_in_parallel() != 0 ? 1 : options.threads.value_or(host_threads_),
             options.progress ? &options.progress : nullptr,
             {"evaluate", 0},
             &flops_};
  omp_set_num_threads(1);
}

Call::~Call() {
  context = outer_;
  omp_set_num_threads(host_threads_);
}

int available_threads() { return context.threads; }

void report(std::string_view phase, double fraction) {
  context.progress = {phase, fraction};
  check_in();
}

void count_flops(double flops) {
  if (context.flops != nullptr) {
    context.flops->fetch_add(static_cast<std::uint64_t>(flops), std::memory_order_relaxed);
  }
}

void parallel_for(std::ptrdiff_t count, Task<std::ptrdiff_t> work) {
  if (context.threads == 1 || count <= 1) {
    for (std::ptrdiff_t i = 0; i < count; ++i) {
      if (count > 1) check_in();
      work(i);
    }
    return;
  }
  const Call::Context caller = context;
  std::atomic<std::ptrdiff_t> next = 0;
  std::atomic<bool> failed = false;
  std::exception_ptr failure;
#pragma omp parallel num_threads(caller.threads)
  {
    const Call::Context outer = std::exchange(context, caller);
    context.threads = 1;
    if (omp_get_thread_num() != 0) context.callback = nullptr;
    try {
      for (std::ptrdiff_t i = next++; i < count && !failed; i = next++) {
        check_in();
        work(i);
      }
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
    context = outer;
  }
  if (failure) std::rethrow_exception(failure);
}

void parallel_runs(std::ptrdiff_t count, std::ptrdiff_t grain,
                   Task<std::ptrdiff_t, std::ptrdiff_t> work) {
  if (count == 0) return;
  const auto runs =
      std::clamp<std::ptrdiff_t>(count / std::max<std::ptrdiff_t>(grain, 1), 1, context.threads);
  if (runs == 1) return work(0, count);
  parallel_for(runs, [&](std::ptrdiff_t run) {
    const std::ptrdiff_t first = count * run / runs;
    work(first, count * (run + 1) / runs - first);
  });
}

void parallel_by_cost(std::span<const double> costs, Task<std::ptrdiff_t> work) {
  std::vector<std::ptrdiff_t> order(costs.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](auto a, auto b) { return costs[a] > costs[b]; });
  // Loops within an item scale less well than items side by side, so tolerate some idling.
  constexpr double tolerated_imbalance = 1.25;
  double remaining = std::accumulate(costs.begin(), costs.end(), 0.0);
  std::span<const std::ptrdiff_t> rest = order;
  while (!rest.empty() && costs[rest[0]] * context.threads > tolerated_imbalance * remaining) {
    check_in();
    work(rest[0]);
    remaining -= costs[rest[0]];
    rest = rest.subspan(1);
  }
  parallel_for(std::ssize(rest), [&](std::ptrdiff_t i) { work(rest[i]); });
}

}  // namespace lipscat::detail
