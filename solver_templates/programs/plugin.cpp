// One individual as a shared library for the trainer.
#include "heuristic.hpp"

extern "C" const adssec::LoadedHeuristic adssec_heuristic = adssec::as_loaded<adssec::Evolved>();
extern "C" const adssec::LoadedHeuristic adssec_stock = adssec::as_loaded<adssec::Stock>();
