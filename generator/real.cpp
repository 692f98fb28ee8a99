#include "real.hpp"

#include <atomic>
#include <future>

namespace lipscat::generator {

void for_each_index(int count, int threads, const std::function<void(int)>& work) {
  std::atomic<int> next = 0;
  const auto worker = [&] {
    for (int i = next++; i < count; i = next++) work(i);
    mpfr_free_cache();
  };
  std::vector<std::future<void>> workers(threads);
  for (auto& future : workers) future = std::async(std::launch::async, worker);
  for (auto& future : workers) future.get();
}

}  // namespace lipscat::generator
