// The release of ADSSEC that these sources belong to. It equals adssec/version.py.
#pragma once

namespace adssec {

constexpr char kVersion[] = "0.1.0";

}  // namespace adssec
