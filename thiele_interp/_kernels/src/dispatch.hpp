// Compiles the loops once for each instruction set, and lists those that this processor runs.
// Separate copies, unlike target_clones, can each have their own vector width and fused product.
#pragma once

#include "jobs.hpp"
#include "regions.hpp"

#if defined(__x86_64__) && !defined(_WIN32)  // MinGW cannot align wide vectors on the stack
#define THIELE_X86
#include <immintrin.h>
#endif

#define INLINE inline __attribute__((always_inline))
#define PRAGMA(text) _Pragma(#text)
#ifdef __clang__
#define BEGIN_TARGET(set) \
    PRAGMA(clang attribute push(__attribute__((target(set))), apply_to = function))
#define END_TARGET PRAGMA(clang attribute pop)
#else
#define BEGIN_TARGET(set)    \
    PRAGMA(GCC push_options) \
    PRAGMA(GCC target(set))
#define END_TARGET PRAGMA(GCC pop_options)
#endif

namespace thiele::baseline {
#define THIELE_NAME "baseline"
#define THIELE_WIDTH 2
#include "target.hpp"
}  // namespace thiele::baseline

#ifdef THIELE_X86
BEGIN_TARGET("avx2,fma")
namespace thiele::avx2 {
#define THIELE_NAME "avx2"
#define THIELE_WIDTH 4
#include "target.hpp"
}  // namespace thiele::avx2
END_TARGET

BEGIN_TARGET("avx2,fma,avx512f,avx512dq,avx512vl")
namespace thiele::avx512 {
#define THIELE_NAME "avx512"
#define THIELE_WIDTH 8
#include "target.hpp"
}  // namespace thiele::avx512
END_TARGET
#endif

namespace thiele {

// Slowest first.
inline std::vector<const Kernels *> supported_kernels() {
    std::vector<const Kernels *> found{&baseline::KERNELS};
#ifdef THIELE_X86
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        found.push_back(&avx2::KERNELS);
        if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
            __builtin_cpu_supports("avx512vl"))
            found.push_back(&avx512::KERNELS);
    }
#endif
    return found;
}

}  // namespace thiele
