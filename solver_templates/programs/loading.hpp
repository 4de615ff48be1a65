// Loading an individual that plugin.cpp has made into a shared library.
#pragma once

#include <dlfcn.h>

#include <stdexcept>

#include "engine/heuristic.hpp"

namespace adssec {

inline const LoadedHeuristic& load_heuristic(const char* path,
                                             const char* symbol = "adssec_heuristic") {
  void* library = dlopen(path, RTLD_NOW);
  void* heuristic = library ? dlsym(library, symbol) : nullptr;
  if (!heuristic) throw std::runtime_error(dlerror());
  return *static_cast<const LoadedHeuristic*>(heuristic);
}

}  // namespace adssec
