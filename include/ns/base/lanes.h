/* Several doubles as one value, and the attributes that specialise a hot kernel. */
#ifndef NS_LANES_H
#define NS_LANES_H

#include <stdint.h> /* which defines __GLIBC__ */

/* 4 or 8, which the Makefile chooses for the processor that builds. On a processor whose registers are narrower, GCC
 * takes a vector through memory, and the kernels are several times slower. */
#ifndef NS_LANE_COUNT
#define NS_LANE_COUNT 4
#endif

enum { NS_LANES = NS_LANE_COUNT };

typedef double ns_lanes __attribute__((vector_size(NS_LANES * sizeof(double)), aligned(NS_LANES * sizeof(double))));

/* Inlined always, so that a caller's constant dimension or degree unrolls the loops. */
#define NS_INLINE static inline __attribute__((always_inline))

/* Compiled for AVX-512, AVX2 and plain x86-64; the loader picks what the machine has. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12 && !defined(__SANITIZE_ADDRESS__)
#define NS_CLONED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define NS_CLONED
#endif

#endif
