/* The operators of formulas, for C and C++. Each is defined for every input and uses only
   IEEE arithmetic, so that it gives the same bits with every compiler and C library. */
#ifndef ADSSEC_ARITHMETIC_H
#define ADSSEC_ARITHMETIC_H

static inline double adssec_div(double a, double b) { return b == 0 ? 1 : a / b; }
static inline double adssec_min(double a, double b) { return b < a ? b : a; }
static inline double adssec_max(double a, double b) { return b > a ? b : a; }
static inline double adssec_if(double test, double a, double b) { return test > 0 ? a : b; }
static inline double adssec_sqrt(double a) { return __builtin_sqrt(__builtin_fabs(a)); }

/* The natural logarithm of |a|, to about 1e-9, and 0 for 0. */
static inline double adssec_log(double a) {
  unsigned long long bits;
  double mantissa, t, square;
  int exponent;
  if (a == 0) return 0;
  if (a != a) return a;
  __builtin_memcpy(&bits, &a, sizeof bits);
  exponent = (int)(bits >> 52 & 0x7ff) - 1023;
  bits = (bits & 0xfffffffffffffULL) | 0x3ff0000000000000ULL;
  __builtin_memcpy(&mantissa, &bits, sizeof bits);
  if (mantissa > 1.4142135623730951) {
    mantissa *= 0.5;
    exponent++;
  }
  t = (mantissa - 1) / (mantissa + 1);
  square = t * t;
  t *= 2 + square * (2.0 / 3 + square * (2.0 / 5 + square * (2.0 / 7 + square * (2.0 / 9))));
  return exponent * 0.6931471805599453 + t;
}

#endif
