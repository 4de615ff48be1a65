// Reading a sequence of calls: iCNF in both its dialects, an API trace of CaDiCaL or of our
// library, or plain DIMACS as one call.
#pragma once

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <cstdlib>
#include <initializer_list>
#include <map>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace adssec {

enum class Call : uint8_t {
  add,
  assume,
  constrain,
  solve,
  propagate,
  value,
  model,
  phase,
  unphase,
  freeze,
  melt,
  limit_conflicts,
  limit_decisions,
  limit_propagations,
  limit_ticks,
  // The file's own word on the last answer: 10 or 20.
  expect,
  drop_assumptions,
  drop_constraint,
};

struct Step {
  Call call;
  int64_t argument;
};

struct Trace {
  std::vector<Step> steps;
  uint64_t variables = 0, clauses = 0, solves = 0;
};

class TraceReader {
 public:
  // Throws std::runtime_error naming the line and the cause.
  static Trace read(std::string_view text) {
    TraceReader reader;
    while (!text.empty()) {
      const size_t end = std::min(text.find('\n'), text.size());
      reader.line_ = text.substr(0, end);
      reader.number_++;
      // A program that was killed may have written half a line.
      if (end == text.size() && reader.form_ == Form::trace) break;
      text.remove_prefix(std::min(end + 1, text.size()));
      reader.read_line();
    }
    reader.finish();
    return std::move(reader.trace_);
  }

 private:
  enum class Form { unknown, icnf, trace };
  static constexpr int64_t kMostVariables = (1 << 28) - 1;

  static bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
    return std::find(words.begin(), words.end(), word) != words.end();
  }

  void read_line() {
    if (line_.rfind("c adssec calls", 0) == 0 && line_.find("format 1") == line_.npos) {
      refuse("a later release of ADSSEC recorded this; upgrade");
    }
    const std::string_view whole = line_, word = next_word();
    if (word.empty() || word == "c") return;
    if (form_ == Form::trace) return read_call(word);
    if (form_ == Form::icnf) return read_icnf(word, whole);
    if (word == "init") {
      form_ = Form::trace;
    } else if (word == "p" && is_one_of(next_word(), {"inccnf", "icnf", "cnf"})) {
      form_ = Form::icnf;
    } else {
      refuse("a sequence of calls begins with 'p inccnf', 'p icnf' or 'init'");
    }
  }

  void read_icnf(std::string_view word, std::string_view whole) {
    if (word == "s") {
      const std::string_view answer = next_word();
      if (answer != "UNKNOWN") push(Call::expect, answer == "SATISFIABLE" ? 10 : 20);
      return;
    }
    // The models and cores that another solver found.
    if (is_one_of(word, {"m", "v", "u", "f"})) return;
    if (is_one_of(word, {"a", "q"})) {
      if (is_open_) refuse("the clause before this call lacks its 0");
      in_query_ = is_open_ = true;
    } else if (word != "i") {
      line_ = whole;
    }
    while (!(word = next_word()).empty()) {
      const int64_t literal = literal_of(word);
      is_open_ = literal != 0;
      push(!in_query_ ? Call::add : is_open_ ? Call::assume : Call::solve, literal);
      in_query_ &= is_open_;
    }
  }

  void read_call(std::string_view word) {
    static const std::map<std::string_view, Call> with_literal = {
        {"add", Call::add},   {"assume", Call::assume}, {"constrain", Call::constrain},
        {"val", Call::value}, {"phase", Call::phase},   {"unphase", Call::unphase},
        {"melt", Call::melt}, {"freeze", Call::freeze}};
    static const std::map<std::string_view, Call> bare = {
        {"solve", Call::solve},
        {"model", Call::model},
        {"propagate", Call::propagate},
        {"propagate_assumptions", Call::propagate},
        {"simplify", Call::drop_assumptions},
        {"reset_assumptions", Call::drop_assumptions},
        {"reset_constraint", Call::drop_constraint}};
    static const std::map<std::string_view, Call> limits = {
        {"conflicts", Call::limit_conflicts},
        {"decisions", Call::limit_decisions},
        {"propagations", Call::limit_propagations},
        {"ticks", Call::limit_ticks}};
    if (const auto found = with_literal.find(word); found != with_literal.end()) {
      const int64_t literal = literal_of(next_word());
      if (literal == 0 && !is_one_of(word, {"add", "constrain"})) refuse("0 is no literal");
      push(found->second, literal);
    } else if (bare.count(word)) {
      push(bare.at(word), 0);
    } else if (word == "limit") {
      const std::string_view name = next_word();
      if (limits.count(name)) push(limits.at(name), number_of(next_word()));
    } else if (word == "init") {
      refuse("a second solver; keep one in each file");
    } else if (is_one_of(word, {"connect", "observe", "lemma"})) {
      refuse("a user propagator's clauses cannot be replayed; use --app");
    } else if (word[0] < 'a' || word[0] > 'z') {
      refuse("this is no call");
    }
    // The rest set options of CaDiCaL's or ask it questions, and change no answer.
  }

  void finish() {
    if (form_ == Form::unknown) refuse("there are no calls");
    if (is_open_) refuse("the last line lacks its 0, so the file is likely cut off");
    if (form_ == Form::icnf && trace_.solves == 0) push(Call::solve, 0);
  }

  void push(Call call, int64_t argument) {
    trace_.steps.push_back({call, argument});
    trace_.clauses += call == Call::add && argument == 0;
    trace_.solves += call == Call::solve;
  }

  std::string_view next_word() {
    line_.remove_prefix(std::min(line_.find_first_not_of(" \t\r"), line_.size()));
    const std::string_view word = line_.substr(0, line_.find_first_of(" \t\r"));
    line_.remove_prefix(word.size());
    return word;
  }

  int64_t number_of(std::string_view word) const {
    int64_t number = 0;
    const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), number);
    if (error != std::errc() || end != word.data() + word.size()) refuse("a number is expected");
    return number;
  }

  int64_t literal_of(std::string_view word) {
    const int64_t literal = number_of(word);
    if (literal < -kMostVariables || literal > kMostVariables) refuse("a variable is out of range");
    trace_.variables = std::max<uint64_t>(trace_.variables, std::llabs(literal));
    return literal;
  }

  [[noreturn]] void refuse(const std::string& cause) const {
    throw std::runtime_error("line " + std::to_string(number_) + ": " + cause);
  }

  Trace trace_;
  Form form_ = Form::unknown;
  std::string_view line_;
  uint64_t number_ = 0;
  bool is_open_ = false, in_query_ = false;
};

}  // namespace adssec
