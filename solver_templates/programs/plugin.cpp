// One individual as a shared library for the trainer.
#include "heuristic.hpp"

using adssec::Evolved;

extern "C" const adssec::LoadedHeuristic adssec_heuristic{
    Evolved::options, Evolved::needs,   Evolved::costs, Evolved::score,
    Evolved::initial, Evolved::restart, Evolved::keep,  Evolved::phase};
