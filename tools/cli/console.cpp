#include "cli/console.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <csignal>
#include <lipscat/error.hpp>
#include <system_error>

namespace lipscat::tools {
namespace {

volatile std::sig_atomic_t stop_requested = 0;

void request_stop(int signal) {
  stop_requested = 1;
  std::signal(signal, SIG_DFL);
}

std::string_view environment(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

}  // namespace

Console::Console()
    : terminal_(isatty(STDERR_FILENO) != 0 && environment("TERM") != "dumb"),
      colour_(terminal_ && environment("NO_COLOR").empty()) {
  for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, request_stop);
  std::signal(SIGXFSZ, SIG_IGN);  // so that the write fails, and its temporary file is removed
}

void Console::check_interrupt() {
  if (stop_requested != 0) throw Cancelled();
}

void Console::say(std::string_view label, std::string_view colour, std::string_view message) {
  clear();
  const std::string line = fmt::format("lipscat: {}{}:{} {}\n", colour_ ? colour : "", label,
                                       colour_ ? "\033[0m" : "", message);
  std::fputs(line.c_str(), stderr);
}

void Console::warn(std::string_view message) {
  if (!quiet_) say("warning", "\033[1;33m", message);
}

void Console::error(std::string_view message) { say("error", "\033[1;31m", message); }

bool Console::progress(const Progress& progress) {
  using namespace std::chrono_literals;
  const Clock::time_point now = Clock::now();
  if (progress.phase != phase_) {
    phase_ = progress.phase;
    phase_start_ = now;
  }
  if (terminal_ && !quiet_ && !phase_.empty() && now - last_shown_ > 200ms) {
    const double spent = std::chrono::duration<double>(now - phase_start_).count();
    const std::string left =
        progress.fraction > 0.05
            ? fmt::format(", about {:.0f} s left", std::ceil(spent * (1 / progress.fraction - 1)))
            : "";
    fmt::print(stderr, "\r{:<78}",
               fmt::format("{}{} {:.0f}%{}", task(), phase_, 100 * progress.fraction, left));
    showing_ = true;
    last_shown_ = now;
  }
  return stop_requested == 0;
}

void Console::clear() {
  if (showing_) fmt::print(stderr, "\r{:78}\r", "");
  showing_ = false;
}

void Console::print(std::string_view text) {
  clear();
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write the results");
  }
}

}  // namespace lipscat::tools
