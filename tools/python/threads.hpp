// Native calls without the interpreter's lock, and what becomes of them at a fork and at exit.
//
// While Python shuts down, it ends any other thread that asks for the lock by unwinding its stack,
// which C++ does not survive. So the calls of daemon threads are ended before that, by SystemExit.
#pragma once

#include <nanobind/nanobind.h>

#include <chrono>
#include <thread>

#ifdef _OPENMP
#include <omp.h>
#endif

namespace lipscat::python {

// The interpreter's lock guards these.
inline int calls_running = 0;
inline std::thread::id exiting_thread;  ///< no thread, until the exit has begun
inline bool is_waiting_to_exit = false;

/// Raises SystemExit, which ends a thread in silence, while the interpreter waits to exit.
inline void leave_if_exiting() {
  if (!is_waiting_to_exit) return;
  PyErr_SetNone(PyExc_SystemExit);
  throw nanobind::python_error();
}

template <typename Work>
auto without_gil(const Work& work) {
  struct Call {
    Call() { ++calls_running; }
    Call(const Call&) = delete;
    Call& operator=(const Call&) = delete;
    ~Call() { --calls_running; }
  };
  // The thread that exits may still solve, in a handler that runs after ours.
  if (exiting_thread != std::thread::id() && exiting_thread != std::this_thread::get_id()) {
    PyErr_SetNone(PyExc_SystemExit);
    throw nanobind::python_error();
  }
  const Call call;
  const nanobind::gil_scoped_release released;
  return work();
}

/// Waits until the running calls have noticed. One that hangs must not keep the process alive.
inline void before_exit() {
  using namespace std::chrono_literals;
  const auto deadline = std::chrono::steady_clock::now() + 30s;
  exiting_thread = std::this_thread::get_id();
  is_waiting_to_exit = true;
  while (calls_running > 0 && std::chrono::steady_clock::now() < deadline) {
    const nanobind::gil_scoped_release released;
    std::this_thread::sleep_for(1ms);
  }
  is_waiting_to_exit = false;
}

/// A forked child has none of OpenMP's threads, and would wait for them for ever.
inline void before_fork() {
#ifdef _OPENMP
  omp_pause_resource_all(omp_pause_hard);
#endif
}

/// Nor has it the threads whose calls were running.
inline void after_fork() { calls_running = 0; }

}  // namespace lipscat::python
