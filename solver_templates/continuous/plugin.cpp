// A store's model as a shared library for host.cpp.
#include "heuristic.hpp"

extern "C" const adssec::Policy adssec_policy = adssec::kPolicy;
