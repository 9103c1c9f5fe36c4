// Evaluating a tensor product of Hermite pieces at scattered points. numpy_grid.py states it.

namespace grid {

constexpr int raised(int base, int exponent) {
    return exponent ? base * raised(base, exponent - 1) : 1;
}

// The coefficients of the last axis's powers, at the near and the far node. A fourth entry of three
// means nothing.
typedef double Quad __attribute__((vector_size(32)));
struct RowPair {
    Quad near, far;
};

INLINE void add_multiple(Quad &sum, double factor, const Quad &terms) {
#if THIELE_WIDTH >= 4
    sum = _mm256_fmadd_pd(_mm256_set1_pd(factor), terms, sum);
#else
    sum += factor * terms;
#endif
}

// The last row of a node may be the last of the array.
template <int order> INLINE void load_row(Quad &row, const double *from, bool is_last) {
    if (order == 3 && is_last)
        row = Quad{from[0], from[1], from[2], 0};
    else
        __builtin_memcpy(&row, from, sizeof row);
}

template <int order> INLINE double dot(const RowPair &rows, const RowPair &weights) {
#if THIELE_WIDTH >= 4
    const Quad terms = _mm256_fmadd_pd(rows.near, weights.near, rows.far * weights.far);
#else
    const Quad terms = rows.near * weights.near + rows.far * weights.far;
#endif
    return order == 3 ? terms[0] + terms[2] + terms[1]
                      : (terms[0] + terms[2]) + (terms[1] + terms[3]);
}

template <int order> INLINE void weights_of(const Spans<order> &spans, Index j, RowPair &rows) {
    const auto &w = spans.weights;
    rows.near = Quad{w[0][j], w[1][j], w[2][j], w[order - 1][j]};
    rows.far = Quad{w[order][j], w[order + 1][j], w[order + 2][j], w[2 * order - 1][j]};
}

// A point's cell: the place of its nearest node, and the step to the far one along each axis.
template <int count> struct Cell {
    Index start, steps[count];
};

// Sums over the nodes and the powers of the axes from `axis` on, but for the last one.
template <int count, int order, int axis>
INLINE void contract(const double *c, const Cell<count> &cell, const Spans<order> *spans, Index j,
                     bool is_last, RowPair &sums) {
    if constexpr (axis == count - 1) {
        load_row<order>(sums.near, c, is_last);
        load_row<order>(sums.far, c + cell.steps[axis], is_last);
    } else {
        sums.near = sums.far = Quad{};
        PRAGMA(GCC unroll 8)
        for (int i = 0; i < 2 * order; ++i) {
            const int k = i % order;
            const Index step = i / order * cell.steps[axis] + k * raised(order, count - 1 - axis);
            RowPair inner;
            contract<count, order, axis + 1>(c + step, cell, spans, j, is_last && k == order - 1,
                                             inner);
            add_multiple(sums.near, spans[axis].weights[i][j], inner.near);
            add_multiple(sums.far, spans[axis].weights[i][j], inner.far);
        }
    }
}

// Asks for one component at a cell's corners. Random points would otherwise wait on memory.
template <int count, int order> INLINE void prefetch(const double *c, const Cell<count> &cell) {
    constexpr int LINE = 8, size = raised(order, count);  // doubles in a cache line, and in a node
    PRAGMA(GCC unroll 16)
    for (int corner = 0; corner < 1 << count; ++corner) {
        const double *node = c + cell.start;
        for (int axis = 0; axis < count; ++axis) node += (corner >> axis & 1) * cell.steps[axis];
        for (int j = 0; j < size; j += LINE) __builtin_prefetch(node + j);
    }
}

template <int count, int order> void evaluate(const GridJob &given, Pulse &pulse) {
    constexpr int size = raised(order, count);
    constexpr Index CACHED = 1 << 16;  // coefficients that stay in the second cache
    constexpr Index AHEAD = count < 3 ? 8 : count == 3 ? 2 : 1;  // points: some 64 cache lines
    const GridJob job = given;  // a copy, which the compiler knows that no store changes
    Axis<order> axes[count];
    Index strides[count], total = job.components * size;
    for (int axis = count - 1; axis >= 0; --axis) {
        axes[axis].set(job, axis);
        strides[axis] = total, total *= job.axes[axis].size;
    }
    Spans<order> spans[count];
    Cell<count> cells[BLOCK];
    for (Index start = 0; start < job.points[0]; start += BLOCK) {
        const Index points = std::min(BLOCK, job.points[0] - start);
        for (int axis = 0; axis < count; ++axis) axes[axis].fill(start, spans[axis]);
        for (Index j = 0; j < points; ++j) {
            Cell<count> &cell = cells[j];
            std::int64_t inside = 1;
            cell.start = 0;
            for (int axis = 0; axis < count; ++axis) {
                cell.start += spans[axis].nodes[0][j] * strides[axis];
                cell.steps[axis] =
                    (spans[axis].nodes[1][j] - spans[axis].nodes[0][j]) * strides[axis];
                inside &= spans[axis].is_within[j];
            }
            job.inside[start + j] = inside;
        }
        for (Index i = 0; i < job.components; ++i)
            for (Index j = 0; j < points; ++j) {
                if (total > CACHED)
                    for (Index k = j ? j + AHEAD : 1; k <= j + AHEAD && k < points; ++k)
                        prefetch<count, order>(job.c + i * size, cells[k]);
                RowPair sums, weights;
                const double *c = job.c + cells[j].start + i * size;
                contract<count, order, 0>(c, cells[j], spans, j, true, sums);
                weights_of(spans[count - 1], j, weights);
                job.out[(start + j) * job.components + i] = dot<order>(sums, weights);
            }
        if (pulse.interrupted(points * (job.components + 1) * (size << count) / 8)) return;
    }
}

}  // namespace grid

void evaluate_grid(const GridJob &job, Pulse &pulse) {
    using grid::evaluate;
    constexpr void (*BY_COUNT[])(const GridJob &, Pulse &) = {
        evaluate<1, GRID_ORDERS[0]>, evaluate<2, GRID_ORDERS[1]>, evaluate<3, GRID_ORDERS[2]>,
        evaluate<4, GRID_ORDERS[3]>};
    BY_COUNT[job.count - 1](job, pulse);
}
