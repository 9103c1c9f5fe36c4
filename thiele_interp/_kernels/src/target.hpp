// The kernels for one instruction set, each choosing its kind of number.

#include "numbers.hpp"

#include "evaluate.hpp"
#include "greedy.hpp"
#include "roots.hpp"

#include "confluent.hpp"

// The spline and the grid. Each builds on the one before.
// clang-format off
#include "window.hpp"
#include "candidates.hpp"
#include "monotone.hpp"
#include "fallback.hpp"
#include "estimator.hpp"
#include "pieces.hpp"
#include "grid_axis.hpp"
#include "grid.hpp"
#include "grid_product.hpp"
#include "grid_lines.hpp"
// clang-format on

// Least squares. Each builds on the one before.
// clang-format off
#include "dense.hpp"
#include "basis.hpp"
#include "regression.hpp"
#include "descent.hpp"
// clang-format on

#define BY_KIND(loop, is_complex, extended)                         \
    ((is_complex) ? ((extended) ? loop<Complex<Wide>> : loop<Pair>) \
                  : ((extended) ? loop<Wide> : loop<Vec>))

void greedy(GreedyJob &job, Pulse &pulse) {
    BY_KIND(greedy_as, job.high.is_complex, job.low.data)(job, pulse);
}
bool evaluate(const Fraction &f, const EvaluateJob &job, Pulse &pulse) {
    return BY_KIND(evaluate_as, f.is_complex || job.x.is_complex, f.extended)(f, job, pulse);
}
void audit(const Fraction &f, AuditJob &job, Pulse &pulse) {
    BY_KIND(audit_as, f.is_complex || job.x.is_complex, f.extended)(f, job, pulse);
}
void expand(const Fraction &f, const ExpandJob &job, Pulse &pulse) {
    BY_KIND(expand_as, f.is_complex || job.x.is_complex, f.extended)(f, job, pulse);
}
void aberth(const Fraction &f, const AberthJob &job, Pulse &pulse) {
    (f.extended ? aberth_as<Complex<Wide>> : aberth_as<Pair>)(f, job, pulse);
}

void confluent(ConfluentJob &job, Pulse &pulse) {
    (job.high.is_complex ? confluent_as<Complex<Wide>> : confluent_as<Wide>)(job, pulse);
}

constexpr Kernels KERNELS = {THIELE_NAME,
                             greedy,
                             evaluate,
                             audit,
                             expand,
                             aberth,
                             confluent,
                             basis,
                             descend,
                             held_out,
                             taylor_coefficients,
                             monotone_coefficients,
                             hermite_pieces,
                             evaluate_pieces,
                             evaluate_grid,
                             evaluate_product,
                             estimate_along};

#undef BY_KIND
#undef THIELE_NAME
#undef THIELE_WIDTH
