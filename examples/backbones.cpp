// What a configurator shows after each choice: the features that the choice forces, in or out.
//
//   backbones MODEL.dimacs [CHOICES]
//
// It finds the backbone of the feature model, and then that under each of CHOICES features
// (by default 10), spread evenly over the model.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <string>
#include <vector>

#include "ipasir.h"

namespace {

// Those of the variables' literals that hold in every model with the choice, if that is not 0.
std::vector<int> backbone(void* solver, int choice, std::vector<int> candidates) {
  const auto has_model = [&](int literal) {
    for (const int assumed : {choice, literal}) {
      if (assumed) ipasir_assume(solver, assumed);
    }
    return ipasir_solve(solver) == 10;
  };
  const auto is_true = [&](int literal) {
    return (ipasir_val(solver, std::abs(literal)) > 0) == (literal > 0);
  };
  if (!has_model(0)) return {};
  for (int& literal : candidates) literal = is_true(literal) ? literal : -literal;
  std::vector<int> forced;
  while (!candidates.empty()) {
    const int literal = candidates.back();
    candidates.pop_back();
    if (has_model(-literal)) {
      candidates.erase(std::stable_partition(candidates.begin(), candidates.end(), is_true),
                       candidates.end());
    } else {
      forced.push_back(literal);
    }
  }
  return forced;
}

}  // namespace

int main(int argc, char** argv) {
  std::ifstream file(argc > 1 ? argv[1] : "");
  if (!file) return std::fputs("backbones: give a readable DIMACS file\n", stderr), 1;
  void* const solver = ipasir_init();
  std::vector<bool> occurs;
  for (std::string line; std::getline(file, line);) {
    std::istringstream words(line);
    for (int literal; words >> literal;) {
      ipasir_add(solver, literal);
      occurs.resize(std::max<size_t>(occurs.size(), std::abs(literal) + 1));
      occurs[std::abs(literal)] = true;
    }
  }
  const auto features = [&] {
    std::vector<int> all;
    for (size_t v = 1; v < occurs.size(); v++) {
      if (occurs[v]) all.push_back(int(v));
    }
    return all;
  };
  const std::vector<int> fixed = backbone(solver, 0, features());
  for (const int literal : fixed) {
    occurs[std::abs(literal)] = false;
    ipasir_add(solver, literal);
    ipasir_add(solver, 0);
  }
  const std::vector<int> open = features();
  const size_t choices = std::min<size_t>(argc > 2 ? std::atoi(argv[2]) : 10, open.size());
  size_t forced = 0;
  for (size_t k = 0; k < choices; k++) {
    forced += backbone(solver, open[k * open.size() / choices], open).size();
  }
  std::printf("s %zu fixed, and %zu forced by %zu choices\n", fixed.size(), forced, choices);
  ipasir_release(solver);
}
