// Standard error: warnings, errors and progress. And Ctrl-C.
#pragma once

#include <chrono>
#include <lipscat/options.hpp>

namespace lipscat::tools {

enum ExitStatus { success = 0, failure = 1, bad_input = 2, limit_not_met = 3, interrupted = 130 };

/// Hears what long work has to say. A sweep from Python has one of its own.
class Listener {
 public:
  Listener() = default;
  Listener(const Listener&) = delete;
  Listener& operator=(const Listener&) = delete;
  virtual ~Listener() = default;

  virtual void warn(std::string_view message) = 0;
  virtual void error(std::string_view message) = 0;

  /// Put before the phase, such as a sweep's step.
  void set_task(std::string task) { task_ = std::move(task); }
  const std::string& task() const { return task_; }

 private:
  std::string task_;
};

class Console final : public Listener {
 public:
  /// From now on, a first Ctrl-C cancels the work at its next step, and a second ends the program.
  Console();

  /// Silences progress and warnings.
  void set_quiet(bool quiet) { quiet_ = quiet; }

  void warn(std::string_view message) override;
  void error(std::string_view message) override;

  /// For `Options::progress`. Shows the phase and its time left, on a terminal only.
  bool progress(const Progress& progress);

  /// Takes the progress line away.
  void clear();

  /// Prints results to standard output. Throws if that fails, as on a full disk.
  void print(std::string_view text);

  /// Throws `Cancelled` after a Ctrl-C.
  static void check_interrupt();

 private:
  using Clock = std::chrono::steady_clock;
  void say(std::string_view label, std::string_view colour, std::string_view message);

  bool terminal_;
  bool colour_;
  bool quiet_ = false;
  bool showing_ = false;
  std::string phase_;
  Clock::time_point phase_start_;
  Clock::time_point last_shown_ = Clock::now();
};

}  // namespace lipscat::tools
