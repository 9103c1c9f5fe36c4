// The spline's estimator, for W knots at a time. numpy_spline.py states it, in the same steps.

namespace estimator {

template <bool centred> INLINE Series series_at_knots(const Window &w, const TaylorJob &job) {
    NewtonForm alternating, one_sided;
    Moments all{}, sides[2];
    for (bool leftward : {false, true}) {
        newton_form<false, centred>(w, leftward, alternating);
        newton_form<true, centred>(w, leftward, one_sided);
        const Vec unseen = unseen_error(w, one_sided, alternating, job.weighting);
        sides[leftward] = moments<true, centred>(w, one_sided, unseen, job.weighting);
        all = all + sides[leftward] + moments<false, centred>(w, alternating, Vec{}, job.weighting);
    }
    return safeguarded<centred>(w, alternating, average(all), average(sides[true]),
                                average(sides[false]), job.fallback);
}

}  // namespace estimator

void taylor_coefficients(const TaylorJob &given, Pulse &pulse) {
    using namespace estimator;
    constexpr Index WORK = 200 * W;  // in the units of Pulse: about a nanosecond each
    const TaylorJob job = given;     // a copy, which the compiler knows that no store changes
    const Index size = job.rows.x.size;
    Window w;
    for (Index start = 0; start < size && !pulse.interrupted(WORK); start += W) {
        fill_window(job, start, w);
        const Series s =
            w.is_centred ? series_at_knots<true>(w, job) : series_at_knots<false>(w, job);
        const Vec terms[3] = {s.a, s.b, s.c}, shrink = 1 / w.x_unit;
        const Vec negligible = std::numeric_limits<double>::epsilon() * (w.rise + w.rounding);
        const Bits is_alone = w.left + w.right == 0;
        for (int k = 0; k < 3; ++k) {
            Vec value =
                ((absolute(terms[k]) < negligible) | is_alone ? Vec{} : terms[k]) * w.y_unit;
            for (int j = 0; j <= k; ++j) value *= shrink;
            store(job.out.row(k, size), start, value);
        }
    }
}
