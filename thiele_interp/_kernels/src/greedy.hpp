// Greedy selection of nodes. Included once for each instruction set.

// W samples. The newest convergent errs there by residual / denominator.
template <class T> struct Carried {
    Plain<T> x;
    T residual, old_residual, denominator, old_denominator;
};

template <class T> INLINE T spread_lane(const T &value, int lane) {
    return spread<T>(lane_of(leading(value), lane), lane_of(trailing(value), lane));
}

// A sample without residuals has no error, and is never chosen again.
template <class T> INLINE void retire(Carried<T> *samples, Vec *sizes, Index i) {
    Vec keep = splat(1.0);
    keep[i % W] = 0.0;
    Carried<T> &block = samples[i / W];
    block.residual = scaled(block.residual, keep);
    block.old_residual = scaled(block.old_residual, keep);
    sizes[i / W][i % W] = 0.0;
}

// The error, or for complex numbers its square, which spares a root for each sample.
INLINE Vec error_rank(Vec residual, Vec denominator) { return absolute(residual / denominator); }
INLINE Vec error_rank(Pair r, Pair b) {
    return (r.re * r.re + r.im * r.im) / (b.re * b.re + b.im * b.im);
}

template <class T> struct Step {
    Plain<T> node;
    T a;
    bool inverted;
};

// Real arithmetic is not fused, so that every processor and the numpy twin pick the same nodes.
template <class T> INLINE Carried<T> after(Carried<T> s, const Step<T> *steps, int count) {
    for (const Step<T> *step = steps; step != steps + count; ++step) {
        if (step->inverted) {
            exchange(s.residual, s.old_residual);
            exchange(s.denominator, s.old_denominator);
        }
        const T d = Kind<T>::difference(s.x, step->node);
        s = {s.x, step->a * s.residual + s.old_residual, d * s.residual,
             step->a * s.denominator + s.old_denominator, d * s.denominator};
    }
    return s;
}

// Takes the steps at every sample, for good if `commit`; returns the first of the largest rank.
template <class T>
INLINE Index advance(Carried<T> *samples, Index blocks, const Step<T> *steps, int count,
                     bool commit, bool rescale, double &rank) {
    Vec best{}, where{}, here{};
    for (Index i = 0; i < blocks; ++i, here += 1.0) {
        const Carried<T> s = after(samples[i], steps, count);
        if (commit) {
            Vec unit = splat(1.0);
            if (rescale)
                unit = inverse_unit(larger(size_of(s.denominator), size_of(s.old_denominator)));
            samples[i].residual = scaled(s.residual, unit);
            samples[i].old_residual = scaled(s.old_residual, unit);
            samples[i].denominator = scaled(s.denominator, unit);
            samples[i].old_denominator = scaled(s.old_denominator, unit);
        }
        Vec error = error_rank(leading(s.residual), leading(s.denominator));
        where = error > best ? here : where;
        best = larger(error, best);
    }
    rank = largest(best);
    Vec lanes{};
    for (int lane = 0; lane < W; ++lane) lanes[lane] = lane;
    return Index(-largest(best == rank ? -(where * W + lanes) : splat(-INF)));
}

INLINE double largest(const Vec *sizes, Index blocks) {
    Vec most{};
    for (Index i = 0; i < blocks; ++i) most = larger(sizes[i], most);
    return largest(most);
}

// Sets up the recurrences; returns the first sample of the smallest |y|.
template <class T>
INLINE Index begin(GreedyJob &job, Carried<T> *samples, Vec *sizes, Index blocks) {
    for (Index i = 0; i < blocks; ++i) sizes[i] = size_of(load<T>(job.y, i * W));
    job.y_unit = unit_of(largest(sizes, blocks));
    Vec smallest = splat(INF), where{};
    for (Index i = 0; i < blocks; ++i) {
        Plain<T> y = scaled(load<T>(job.y, i * W), splat(1 / job.y_unit));
        Vec weight = job.weights.data ? load<Vec>(job.weights, i * W) : splat(1.0);
        samples[i] = {scaled(load<T>(job.x, i * W), splat(1 / job.x_unit)),
                      constant<T>(splat(-1.0)), widen<T>(y), T{}, constant<T>(1 / weight)};
        Vec size = modulus(y);
        sizes[i] = size * weight;
        where = size < smallest ? splat(double(i * W)) : where;
        smallest = size < smallest ? size : smallest;
    }
    for (Index i = job.x.size; i < blocks * W; ++i) retire(samples, sizes, i);
    double least = -largest(-smallest), first = INF;
    for (int lane = 0; lane < W; ++lane)
        if (smallest[lane] == least && where[lane] + lane < first) first = where[lane] + lane;
    return Index(first);
}

template <class T> void greedy_as(GreedyJob &job, Pulse &pulse) {
    const Index blocks = (job.x.size + W - 1) / W;
    Scratch scratch(blocks * (sizeof(Carried<T>) + sizeof(Vec)));
    auto *samples = static_cast<Carried<T> *>(scratch.data());
    auto *sizes = reinterpret_cast<Vec *>(samples + blocks);
    Index next = begin(job, samples, sizes, blocks);

    // Beyond the cache a plain step costs less to take again than to write back.
    const int delay =
        sizeof(T) == sizeof(Plain<T>) && blocks * sizeof(Carried<T>) > (1 << 23) ? 2 : 1;
    Step<T> steps[2];
    int pending = 0;

    double scale = largest(sizes, blocks), record = INF;
    Index record_count = 0;
    bool on_plateau = false;
    for (job.count = 0; job.count < job.max_nodes;) {
        const Index k = job.count;
        if (k < job.first_count) next = job.first_nodes[k];
        const int lane = next % W;
        const bool inverted = job.inverted && job.inverted[k];
        const Carried<T> chosen = after(samples[next / W], steps, pending);
        T top = spread_lane(chosen.old_residual, lane), bottom = spread_lane(chosen.residual, lane);
        T a = -(inverted ? bottom / top : top / bottom);
        Point high = lane_of(leading(a), 0);
        if (!std::isfinite(high.re + high.im)) break;
        job.order[k] = next;
        job.nodes.set(k, job.x[next]);
        job.high.set(k, high);
        if (job.low.data) job.low.set(k, lane_of(trailing(a), 0));

        const bool held_scale = sizes[next / W][lane] == scale;
        retire(samples, sizes, next);
        if (held_scale) scale = largest(sizes, blocks);
        double error;
        steps[pending++] = {spread<T>(lane_of(chosen.x, lane)), a, inverted};
        if (delay == 1) {
            const Step<T> step = steps[0];  // a copy can stay in registers
            next = k % 2 ? advance(samples, blocks, &step, 1, true, true, error)
                         : advance(samples, blocks, &step, 1, true, false, error);
        } else {
            next = advance(samples, blocks, steps, pending, pending == delay, true, error);
        }
        pending %= delay;
        if (job.high.is_complex) error = std::sqrt(error);
        job.errors.data[k] = error * job.y_unit;
        job.scales.data[k] = scale * job.y_unit;
        ++job.count;

        const double capped = std::min(scale, job.ceiling / job.y_unit);
        if (error == 0 || (error <= job.tol * capped && job.count % 2 != 1 - job.parity)) break;
        if (error < record / 2) {
            record = error, record_count = job.count;
            on_plateau = error <= job.plateau * capped;
        }
        if (on_plateau && job.count - record_count >= job.patience + record_count / 8) break;
        if (pulse.interrupted(job.x.size)) break;
    }
}
