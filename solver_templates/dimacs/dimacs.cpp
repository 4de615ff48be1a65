#include "dimacs/dimacs.hpp"

#include <algorithm>
#include <optional>
#include <stdexcept>
#include <string_view>
#include <utility>

#include "dimacs/text.hpp"
#include "dimacs/unpack.hpp"

namespace adssec {
namespace {

using std::to_string;

constexpr uint64_t kMaxVariables = (1u << 28) - 1;
constexpr uint64_t kMaxClauses = (1u << 31) - 1;
// Solvers keep tables by variable number, so the numbers must stay in proportion to the formula.
constexpr uint64_t kFreeVariables = 4'000'000;
constexpr uint64_t kVariablesPerNumber = 10;

bool is_digit(char c) { return static_cast<unsigned char>(c - '0') < 10; }
bool is_line_end(char c) { return c == '\n' || c == '\r'; }
bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\v' || c == '\f'; }
// DOS editors end a file with Ctrl-Z.
bool is_space(char c) { return is_blank(c) || is_line_end(c) || c == '\x1a'; }
bool is_comment(char c) { return c == 'c' || c == 'C'; }

std::string quoted(std::string_view word) {
  std::string shown(word.substr(0, 24));
  std::replace_if(shown.begin(), shown.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
  return "'" + shown + (word.size() > shown.size() ? "...'" : "'");
}

// What the text is, given a word that has no place in CNF.
std::string diagnose(std::string_view word, std::string_view text) {
  if (starts_with(text, "version https://git-lfs")) {
    return "this is a Git LFS pointer, not the formula; run 'git lfs pull'";
  }
  if (is_archive(text)) return "this is a zip, 7z or tar archive, not one formula; unpack it first";
  if (packer_of_content(text)) return "this is packed twice; unpack it first";
  if (word[0] == '<') return "this is HTML or XML, not a formula; download the raw file";
  if (word == "h" || word == "wcnf") return "this is WCNF (MaxSAT); only plain CNF is read";
  if (word == "a" || word == "e") return "this is a QDIMACS quantifier; only plain CNF is read";
  if (word[0] == 'x' && (word.size() == 1 || word[1] == '-' || is_digit(word[1]))) {
    return "this is an XOR line; encode it as clauses";
  }
  return "unexpected " + quoted(word) + "; DIMACS CNF has whole numbers, and a 0 after each clause";
}

class Parser {
 public:
  Parser(const std::string& name, std::string_view text, bool accept_truncated)
      : name_(name), text_(text), end_(text.data() + text.size()), lenient_(accept_truncated) {}

  DimacsFile parse() {
    // A number with its space rarely averages under four bytes.
    file_.formula.literals.reserve(text_.size() / 4);
    const char* at = text_.data();
    while ((at = read_literals(at)) != end_) at = read_other(at);
    check_ending();
    check_variables();
    return std::move(file_);
  }

 private:
  struct Header {
    uint64_t variables, clauses;
  };

  // The hot loop. It stops at the first word that is not a literal.
  const char* read_literals(const char* at) {
    std::vector<int32_t>& literals = file_.formula.literals;
    uint64_t clauses = 0;
    for (;;) {
      while (*at == ' ' || *at == '\n' || *at == '\r' || *at == '\t') at++;
      const char* const word = at;
      const bool negative = *at == '-';
      at += negative | (*at == '+');
      if (!is_digit(*at)) {
        file_.formula.clauses += clauses;
        return word;
      }
      uint64_t variable = *at++ - '0';
      while (is_digit(*at) && variable <= kMaxVariables) variable = 10 * variable + (*at++ - '0');
      if (variable > file_.formula.variables) raise_highest(variable, word);
      if ((*at != ' ' && *at != '\n' && !ends_word(at)) || (negative & (variable == 0))) {
        refuse_word(word);
      }
      clauses += variable == 0;
      const int32_t magnitude = static_cast<int32_t>(variable);
      literals.push_back(negative ? -magnitude : magnitude);
    }
  }

  void raise_highest(uint64_t variable, const char* word) {
    if (variable > kMaxVariables) refuse_range(word, "variables", kMaxVariables);
    file_.formula.variables = static_cast<uint32_t>(variable);
    highest_at_ = word;
  }

  const char* read_other(const char* at) {
    if (is_space(*at)) return at + 1;
    if (is_comment(*at)) return line_end(at);
    if (*at == 'p' && word_at(at) == "p") return read_header(at);
    if (*at == '%') return read_satlib_ending(at);
    if (*at != '-' || at + 1 != end_) refuse_word(at);
    cut_after_sign_ = true;
    return end_;
  }

  const char* read_header(const char* at) {
    if (header_) refuse(at, "a second header; keep one formula in each file");
    if (!file_.formula.literals.empty()) refuse(at, "the header must come before the clauses");
    at = skip_blanks(at + 1);
    if (word_at(at) == "wcnf") refuse_word(at);
    if (word_at(at) != "cnf") refuse_header(at);
    at += 3;
    const uint64_t variables = read_count(at, "variables", kMaxVariables);
    const uint64_t clauses = read_count(at, "clauses", kMaxClauses);
    header_ = {variables, clauses};
    at = skip_blanks(at);
    if (at != line_end(at) && !is_comment(*at)) refuse_header(at);
    return at;
  }

  uint64_t read_count(const char*& at, const char* what, uint64_t limit) const {
    const char* const word = at = skip_blanks(at);
    uint64_t count = 0;
    for (; is_digit(*at); at++) {
      count = 10 * count + (*at - '0');
      if (count > limit) refuse_range(word, what, limit);
    }
    if (at == word || !ends_word(at)) refuse_header(word);
    return count;
  }

  const char* read_satlib_ending(const char* at) const {
    for (at++; at != end_; at = is_comment(*at) ? line_end(at) : at + 1) {
      if (!is_space(*at) && *at != '0' && !is_comment(*at)) {
        refuse(at, "text follows the '%' that ends the formula; start comments with 'c'");
      }
    }
    return at;
  }

  void check_ending() {
    Formula& formula = file_.formula;
    std::vector<int32_t>& literals = formula.literals;
    if (!header_ && literals.empty()) refuse(end_, "no header and no clauses; is it cut off?");
    if (!header_) warn("no 'p cnf' header");
    bool open = cut_after_sign_ || (!literals.empty() && literals.back() != 0);
    if (open && !cut_after_sign_ && header_ && formula.clauses + 1 == header_->clauses) {
      warn("the last clause lacks its 0");
      literals.push_back(0);
      formula.clauses++;
      open = false;
    }
    if (!open) drop_stray_zeros();
    const std::string counts = header_ ? "the header says " + to_string(header_->clauses) +
                                             " clauses, but there are " + to_string(formula.clauses)
                                       : "";
    if (header_ && formula.clauses > header_->clauses) warn(counts);
    if (header_ && formula.clauses < header_->clauses) return cut_off(counts);
    if (open) cut_off("the last clause lacks its 0");
  }

  // SATLIB's files end with "%" and "0", and scripts often remove the "%" alone. Read as the
  // empty clause, that 0 would make any formula unsatisfiable.
  void drop_stray_zeros() {
    Formula& formula = file_.formula;
    std::vector<int32_t>& literals = formula.literals;
    while (header_ && formula.clauses > header_->clauses &&
           (literals.size() == 1 || literals[literals.size() - 2] == 0)) {
      literals.pop_back();
      formula.clauses--;
      file_.stray_zeros++;
    }
    if (file_.stray_zeros > 0) warn("ignoring a last lone 0 that the header does not count");
    if (literals.empty() || (header_ && formula.clauses <= header_->clauses)) return;
    if (literals[0] == 0 ||
        std::search_n(literals.begin(), literals.end(), 2, 0) != literals.end()) {
      warn("a lone 0 is the empty clause, and makes the formula unsatisfiable; remove it if stray");
    }
  }

  void cut_off(const std::string& evidence) {
    if (!lenient_) {
      refuse(end_,
             evidence + ", so the file is likely cut off; --accept-truncated reads it anyway");
    }
    warn(evidence + "; reading the whole clauses only");
    // Part of a clause says more than the clause did, and could make the formula unsatisfiable.
    Formula& formula = file_.formula;
    while (!formula.literals.empty() && formula.literals.back() != 0) formula.literals.pop_back();
    formula.variables = 0;
    for (const int32_t literal : formula.literals) {
      formula.variables = std::max<uint32_t>(formula.variables, literal < 0 ? -literal : literal);
    }
  }

  void check_variables() {
    const uint32_t highest = file_.formula.variables;
    const uint64_t allowed = kFreeVariables + kVariablesPerNumber * file_.formula.literals.size();
    if (highest > allowed) {
      refuse(highest_at_, quoted(word_at(highest_at_)) + " is out of range: a formula of this " +
                              "size may number its variables up to " + to_string(allowed) +
                              "; renumber them");
    }
    file_.declared_variables = highest;
    if (!header_) return;
    const std::string claim = "the header says " + to_string(header_->variables) + " variables";
    if (header_->variables < highest || header_->variables > allowed) {
      warn(claim + ", but the highest is " + to_string(highest));
    } else {
      file_.declared_variables = static_cast<uint32_t>(header_->variables);
    }
  }

  bool ends_word(const char* at) const { return at == end_ || is_space(*at) || *at == 'c'; }

  static const char* skip_blanks(const char* at) {
    while (is_blank(*at)) at++;
    return at;
  }

  const char* line_end(const char* at) const { return std::find_if(at, end_, is_line_end); }

  std::string_view word_at(const char* at) const {
    return {at, static_cast<size_t>(std::find_if(at, end_, is_space) - at)};
  }

  void warn(const std::string& message) { file_.warnings.push_back(name_ + ": " + message); }

  // Lines are counted only here, which keeps the count out of the hot loop.
  [[noreturn]] void refuse(const char* at, const std::string& cause) const {
    uint64_t line = 1;
    for (const char* c = text_.data(); c < at && c + 1 < end_; c++) {
      line += *c == '\n' || (*c == '\r' && c[1] != '\n');
    }
    throw std::runtime_error(name_ + ", line " + to_string(line) + ": " + cause);
  }

  [[noreturn]] void refuse_word(const char* at) const { refuse(at, diagnose(word_at(at), text_)); }

  [[noreturn]] void refuse_header(const char* at) const {
    refuse(at, "the header must read 'p cnf VARIABLES CLAUSES'");
  }

  [[noreturn]] void refuse_range(const char* at, const char* what, uint64_t limit) const {
    refuse(at,
           quoted(word_at(at)) + " is out of range: the limit is " + to_string(limit) + " " + what);
  }

  const std::string& name_;
  const std::string_view text_;
  const char* const end_;
  const bool lenient_;
  DimacsFile file_;
  std::optional<Header> header_;
  const char* highest_at_ = nullptr;
  bool cut_after_sign_ = false;
};

}  // namespace

DimacsFile read_dimacs(const std::string& path, bool accept_truncated) {
  const std::string name = path == "-" ? "standard input" : path;
  std::optional<Text> text;
  try {
    text.emplace(path);
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(name + ": " + error.what());
  }
  return Parser(name, text->view(), accept_truncated).parse();
}

}  // namespace adssec
