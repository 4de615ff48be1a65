// The whole engine: a CDCL solver with one technique per file.
#pragma once

#include "engine/analyze.hpp"
#include "engine/collect.hpp"
#include "engine/decide.hpp"
#include "engine/import.hpp"
#include "engine/load.hpp"
#include "engine/minimize.hpp"
#include "engine/propagate.hpp"
#include "engine/reduce.hpp"
#include "engine/rephase.hpp"
#include "engine/restart.hpp"
#include "engine/score.hpp"
#include "engine/search.hpp"
#include "engine/shrink.hpp"
#include "engine/trail.hpp"
#include "engine/vivify.hpp"
