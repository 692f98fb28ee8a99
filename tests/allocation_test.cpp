// A program of its own, since it replaces operator new.
#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN
#include <doctest/doctest.h>

#include <atomic>
#include <cstdlib>

#include "support/samples.hpp"

namespace {

std::atomic<long> made = 0;
std::atomic<long> live = 0;
std::atomic<long> failing = -1;

}  // namespace

[[gnu::noinline]] void* operator new(std::size_t size) {
  void* memory = made++ == failing ? nullptr : std::malloc(size + 1);
  if (memory == nullptr) throw std::bad_alloc();
  ++live;
  return memory;
}

// The standard library does without these when they fail, so they never do.
void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept {
  ++live;
  return std::malloc(size + 1);
}

[[gnu::noinline]] void operator delete(void* memory) noexcept {
  live -= memory != nullptr ? 1 : 0;
  std::free(memory);
}

void operator delete(void* memory, std::size_t /*size*/) noexcept { operator delete(memory); }

namespace {

void check_failures(const lipscat::Medium& medium, const lipscat::Options& options) {
  const auto fails = [&] {
    try {
      lipscat::Solver(medium, 10, options).solve(lipscat::PlaneWave{}).total({0.2, 0});
    } catch (const std::bad_alloc&) {
      return true;
    }
    return false;
  };
  made = 0;
  REQUIRE_FALSE(fails());
  const long total = made;
  constexpr int trials = 24;
  for (int trial = 0; trial < trials; ++trial) {
    const long before = live;
    made = 0;
    failing = total * trial / trials;
    const bool failed = fails();
    failing = -1;
    const long after = live;
    CHECK(failed);
    CHECK(after == before);
  }
}

}  // namespace

TEST_CASE("a failed allocation reaches the caller and leaks nothing, on each engine") {
  using namespace lipscat;
  const Disc rod = {{0.1, 0}, 0.1};
  check_failures(testing::gaussian_medium().add(rod, 1.0),
                 {.tolerance = 1e-3, .order = 8, .threads = 2});
  check_failures(testing::gaussian_medium(),
                 {.tolerance = 1e-3, .threads = 2, .engine = Engine::grid});
  check_failures(Medium::from_contrast(rod, 1.0),
                 {.tolerance = 1e-3, .threads = 2, .engine = Engine::boundary});
}
