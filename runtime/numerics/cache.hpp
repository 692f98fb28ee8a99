// A map whose values are computed on first use, by whichever thread needs them.
#pragma once

#include <atomic>
#include <map>
#include <mutex>
#include <optional>

namespace lipscat::detail {

template <typename Key, typename Value>
class Cache {
 public:
  /// The value for `key`, which stays valid as long as the cache. `make` may ask for other keys.
  template <typename Make>
  const Value& get(const Key& key, const Make& make) const {
    Entry& entry = find(key);
    if (!entry.ready.load(std::memory_order_acquire)) {
      const std::scoped_lock lock(entry.mutex);
      if (!entry.ready) entry.value.emplace(make());
      entry.ready.store(true, std::memory_order_release);
    }
    return *entry.value;
  }

 private:
  struct Entry {
    std::mutex mutex;
    std::atomic<bool> ready = false;
    std::optional<Value> value;
  };

  Entry& find(const Key& key) const {
    const std::scoped_lock lock(mutex_);
    return entries_[key];
  }

  mutable std::mutex mutex_;
  mutable std::map<Key, Entry> entries_;
};

}  // namespace lipscat::detail
