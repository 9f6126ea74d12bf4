#pragma once

#include <list>
#include <mutex>
#include <optional>

#include "cuda/libraries.hpp"

namespace denselp::cuda {

/// Things that are slow to make, kept between calls with the context that they belong to. A pool is never destroyed: at
/// exit CUDA may be gone before it. Nor is an item whose context has been reset, since its handles are dead already.
template <class Item>
class Pool {
 public:
  static Pool& shared() {
    static auto* const pool = new Pool;
    return *pool;
  }

  /// An item of the current context.
  std::optional<Item> take() {
    const std::lock_guard lock(mutex_);
    for (auto kept = items_.begin(); kept != items_.end(); ++kept) {
      if (kept->context != context_id()) continue;
      std::optional<Item> item = std::move(kept->item);
      items_.erase(kept);
      return item;
    }
    return std::nullopt;
  }

  /// Keeps an item of the current context, unless their sizes would then add up to more than `most`.
  void give(Item item, std::size_t size = 0, std::size_t most = 0) {
    const std::lock_guard lock(mutex_);
    std::size_t total = size;
    for (const Kept& kept : items_) total += kept.context == context_id() ? kept.size : 0;
    if (total <= most) items_.push_back({context_id(), size, std::move(item)});
  }

 private:
  struct Kept {
    unsigned long long context;
    std::size_t size;
    Item item;
  };

  std::mutex mutex_;
  std::list<Kept> items_;
};

}  // namespace denselp::cuda
