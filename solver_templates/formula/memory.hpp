// Room for large arrays.
#pragma once

#include <sys/mman.h>

#include <cstdint>
#include <vector>

namespace adssec {

// Reserves, and asks for huge pages: on short runs, page faults and TLB misses are otherwise a
// large part of the time. Pages that are never touched cost nothing.
template <class Item>
void reserve_large(std::vector<Item>& items, size_t count) {
  items.reserve(count);
#ifdef MADV_HUGEPAGE
  constexpr uintptr_t kHugePage = uintptr_t{1} << 21;
  const auto start = reinterpret_cast<uintptr_t>(items.data());
  const uintptr_t first = (start + kHugePage - 1) & ~(kHugePage - 1);
  const uintptr_t last = (start + count * sizeof(Item)) & ~(kHugePage - 1);
  if (first < last) madvise(reinterpret_cast<void*>(first), last - first, MADV_HUGEPAGE);
#endif
}

}  // namespace adssec
