// Ehrlich-Aberth iteration on the recurrence. Included once for each instruction set.

// The sum over all other roots w of reach / (z - w).
INLINE Pair repulsion(Pair z, Vec inverse_reach, const Point *roots, Index count) {
    Pair sum{};
    for (Index j = 0; j < count; ++j) {
        Pair d = scaled(z - spread<Pair>(roots[j]), inverse_reach);
        Vec norm = d.re * d.re + d.im * d.im;
        Vec weight = norm > 0 ? 1 / norm : Vec{};
        sum = {multiply_add(d.re, weight, sum.re), multiply_add(-d.im, weight, sum.im)};
    }
    return sum;
}

template <class T> void aberth_as(const Fraction &f, const AberthJob &job, Pulse &pulse) {
    const Index count = job.roots.size;
    Scratch scratch(count * (sizeof(Point) + sizeof(double) + sizeof(Index)));
    auto *roots = static_cast<Point *>(scratch.data());
    auto *previous = reinterpret_cast<double *>(roots + count);
    auto *moving = reinterpret_cast<Index *>(previous + count);
    for (Index i = 0; i < count; ++i) {
        roots[i] = {job.roots[i].re / f.x_unit, job.roots[i].im / f.x_unit};
        moving[i] = i, previous[i] = INF;
    }
    const T p_weight = constant<T>(splat(job.p_weight)),
            q_weight = constant<T>(splat(job.q_weight));
    const Pair one = constant<Pair>(splat(1.0));

    Index active = count;
    for (Index sweep = 0; sweep < job.sweeps && active; ++sweep) {
        if (pulse.interrupted(8 * active * f.levels.size())) break;
        Index kept = 0;
        for (Index i = 0; i < active; i += W) {
            double pairs[2 * W];
            for (int lane = 0; lane < W; ++lane) {
                Point v = roots[moving[i + lane < active ? i + lane : i]];
                pairs[2 * lane] = v.re, pairs[2 * lane + 1] = v.im;
            }
            const Pair z = gather<Pair>(pairs);
            // Steps are measured in units of reach, about |z|, so that no square overflows.
            Vec inverse_reach = inverse_unit(larger(size_of(z), splat(job.floor / f.x_unit)));
            Vec reach = 1 / inverse_reach;
            T p[2], q[2];
            taylor(f, z, &reach, 2, p, q);
            Pair newton = leading(p_weight * p[0] + q_weight * q[0]) /
                          leading(p_weight * p[1] + q_weight * q[1]);
            Pair pull = newton * repulsion(z, inverse_reach, roots, count);
            Pair step = newton / (one - pull);
            Pair moved = z - scaled(step, reach);
            Vec change = larger(size_of(newton), size_of(step)), crowding = size_of(pull);
            for (int lane = 0; lane < W && i + lane < active; ++lane) {
                Point v = lane_of(moved, lane);
                if (!std::isfinite(v.re + v.im)) continue;
                const Index which = moving[i + lane];
                const bool close = change[lane] < 1e-4 && crowding[lane] < 1e-3;
                const bool in_noise = close && change[lane] > previous[which] / 2;
                roots[which] = v, previous[which] = close ? change[lane] : INF;
                if (change[lane] > job.tol && !in_noise && reach[lane] < 0x1p130)
                    moving[kept++] = which;
            }
        }
        active = kept;
    }
    for (Index i = 0; i < count; ++i)
        job.roots.set(i, {roots[i].re * f.x_unit, roots[i].im * f.x_unit});
}
