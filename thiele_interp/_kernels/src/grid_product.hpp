// Evaluating a grid on an outer product of points, an axis at a time. numpy_grid.py states it.

namespace grid {

// A point along one axis. Its nodes are numbered among those that any point uses.
struct Place {
    Index nodes[2];
    double weights[2][4];
};

template <int count, int order> class Product {
public:
    Product(const GridJob &job, Pulse &pulse) : job_(job), pulse_(pulse), out_(job.out) {
        constexpr Index size = raised(order, count);
        for (Index i = 0; i < job.components; ++i) blocks_.push_back(i * size);
        stride_ = job.components * size;
        for (int axis = count - 1; axis >= 0; --axis) {
            slabs_[axis].resize(blocks_.size() * raised(order, count - 1 - axis));
            const std::vector<Index> used = set_places(axis);
            if (axis == 0) break;
            std::vector<Index> inner;
            inner.swap(blocks_);
            for (Index node : used)
                for (Index block : inner) blocks_.push_back(node * stride_ + block);
            stride_ *= job.axes[axis].size;
        }
    }

    // `in` holds the coefficients that are left once the axes before this one are summed over.
    template <int axis> void contract(const double *in) {
        constexpr int size = raised(order, count - 1 - axis);
        double *__restrict slab = slabs_[axis].data();
        const Index blocks = Index(slabs_[axis].size()) / size;
        const Index stride = axis ? blocks * order * size : stride_;
        double *out = out_;
        for (const Place &place : places_[axis]) {
            const double *near = in + place.nodes[0] * stride, *far = in + place.nodes[1] * stride;
            if constexpr (axis == count - 1) {
                RowPair rows, weights;
                __builtin_memcpy(&weights, place.weights, sizeof weights);
                for (Index i = 0; i < blocks; ++i) {
                    load_row<order>(rows.near, near + i * order, true);
                    load_row<order>(rows.far, far + i * order, true);
                    *out++ = dot<order>(rows, weights);
                }
            } else {
                for (Index i = 0; i < blocks; ++i) {
                    const Index block = axis ? i * order * size : blocks_[i];
                    sum_block<size>(near + block, far + block, place, slab + i * size);
                }
                contract<axis + 1>(slab);
                if (pulse_.interrupted(blocks * size + job_.points[axis + 1] * job_.components))
                    return;
            }
        }
        if (axis == count - 1) out_ = out;
    }

private:
    template <int size>
    static INLINE void sum_block(const double *near, const double *far, const Place &place,
                                 double *__restrict out) {
        for (int j = 0; j < size; j += order) {
            Quad sum{}, row;
            for (int k = 0; k < order; ++k) {
                const bool is_last = k == order - 1;
                load_row<order>(row, near + k * size + j, is_last);
                add_multiple(sum, place.weights[0][k], row);
                load_row<order>(row, far + k * size + j, is_last);
                add_multiple(sum, place.weights[1][k], row);
            }
            __builtin_memcpy(out + j, &sum, order * sizeof(double));
        }
    }

    // Returns the nodes in use. Those of axis 0 keep their own numbers.
    std::vector<Index> set_places(int axis) {
        Axis<order> along;
        along.set(job_, axis);
        Spans<order> spans;
        std::vector<Index> used, numbers(axis ? job_.axes[axis].size : 0, -1);
        places_[axis].resize(job_.points[axis]);
        for (Index i = 0; i < job_.points[axis]; ++i) {
            if (i % BLOCK == 0) along.fill(i, spans);
            Place &place = places_[axis][i];
            for (int end = 0; end < 2; ++end) {
                const Index node = spans.nodes[end][i % BLOCK];
                if (axis && numbers[node] < 0)
                    numbers[node] = Index(used.size()), used.push_back(node);
                place.nodes[end] = axis ? numbers[node] : node;
                for (int k = 0; k < order; ++k)
                    place.weights[end][k] = spans.weights[end * order + k][i % BLOCK];
            }
        }
        return used;
    }

    const GridJob &job_;
    Pulse &pulse_;
    double *out_;
    Index stride_;
    std::vector<Index> blocks_;  // where the nodes in use lie, among those that share one of axis 0
    std::vector<Place> places_[count];
    std::vector<double> slabs_[count];
};

template <int count> void evaluate_product(const GridJob &job, Pulse &pulse) {
    Product<count, GRID_ORDERS[count - 1]>(job, pulse).template contract<0>(job.c);
}

}  // namespace grid

void evaluate_product(const GridJob &job, Pulse &pulse) {
    constexpr void (*BY_COUNT[])(const GridJob &, Pulse &) = {
        grid::evaluate_product<2>, grid::evaluate_product<3>, grid::evaluate_product<4>};
    BY_COUNT[job.count - 2](job, pulse);
}
