// With ADSSEC_RECORD=FOLDER, each solver writes its calls to a file there, in the words of
// CaDiCaL's API traces. trace.hpp reads them.
#pragma once

#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <string>

namespace adssec {

class Recorder {
 public:
  Recorder() {
    const char* const folder = std::getenv("ADSSEC_RECORD");
    if (!folder || !*folder) return;
    path_ = std::string(folder) + "/" + std::to_string(getpid()) + "-XXXXXX.trace";
    const int descriptor = mkstemps(path_.data(), int(std::strlen(".trace")));
    file_ = descriptor < 0 ? nullptr : fdopen(descriptor, "w");
    if (!file_) give_up();
    write("c adssec calls, format 1\ninit");
  }
  Recorder(const Recorder&) = delete;
  ~Recorder() {
    flush();
    if (file_) std::fclose(file_);
  }

  bool is_on() const { return file_; }
  void write(const char* call) {
    if (file_) std::fprintf(file_, "%s\n", call);
  }
  void write(const char* call, long long argument) {
    if (file_) std::fprintf(file_, "%s %lld\n", call, argument);
  }
  // After each solve, since many programs end without releasing their solvers.
  void flush() {
    if (file_ && (std::fflush(file_) != 0 || std::ferror(file_))) give_up();
  }

 private:
  // The program matters more than its record.
  void give_up() {
    std::fprintf(stderr, "adssec: cannot record in %s: %s; check ADSSEC_RECORD\n", path_.c_str(),
                 std::strerror(errno));
    if (file_) std::fclose(file_);
    file_ = nullptr;
  }

  std::string path_;
  std::FILE* file_ = nullptr;
};

}  // namespace adssec
