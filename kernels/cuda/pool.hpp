#pragma once

#include <algorithm>
#include <mutex>
#include <optional>
#include <vector>

namespace denselp::cuda {

/// Things that are slow to make, kept between calls. A pool is never destroyed: at exit CUDA may be gone before it.
template <class Item>
class Pool {
 public:
  static Pool& shared() {
    static auto* const pool = new Pool;
    return *pool;
  }

  template <class Suits>
  std::optional<Item> take(Suits suits) {
    const std::lock_guard lock(mutex_);
    const auto found = std::find_if(items_.begin(), items_.end(), suits);
    if (found == items_.end()) return std::nullopt;
    std::optional<Item> item = std::move(*found);
    items_.erase(found);
    return item;
  }

  void give(Item item) {
    const std::lock_guard lock(mutex_);
    items_.push_back(std::move(item));
  }

 private:
  std::mutex mutex_;
  std::vector<Item> items_;
};

}  // namespace denselp::cuda
