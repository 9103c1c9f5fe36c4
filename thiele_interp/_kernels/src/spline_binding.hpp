// The binding of the spline's loops. Included by module.cpp, inside its namespace.

Rows read_rows(const Buffer &x, const Buffer &y, const Buffer &joined) {
    const Index size = x.size();
    const Rows rows{x.column(size, false), y.column(size, false), joined.items<bool>(size)};
    require(size == 0 || (rows.joined && !rows.joined[size - 1]), "the last segment has no end");
    return rows;
}

PyObject *taylor_coefficients(PyObject *args) {
    PyObject *in[5], *out_in;
    TaylorJob job{};
    Weighting &w = job.weighting;
    parse(args, "OOOOO(dddddddddddddddd)O", in, in + 1, in + 2, in + 3, in + 4, &w.second_share,
          &w.second_error, &w.per_row, &w.one_sided, &w.tolerated_bending, &w.far_poles,
          &w.near_poles, &w.damping, &w.rise_rounding, &w.value_rounding, &w.least_error,
          &w.max_bending, &w.singular, &w.polynomial_noise, &w.fraction_noise, &w.max_noise,
          &out_in);
    Buffer x(in[0], READ), y(in[1], READ), joined(in[2], READ), slopes(in[3], READ);
    Buffer noise(in[4], READ), out(out_in, WRITE);
    job.rows = read_rows(x, y, joined);
    job.slopes = slopes.optional(x.size(), false), job.noise = noise.optional(x.size(), false);
    job.out = out.column(3 * x.size(), false);
    without_gil([&](Pulse &pulse) { kernels->taylor_coefficients(job, pulse); });
    Py_RETURN_NONE;
}

PyObject *hermite_pieces(PyObject *args) {
    PyObject *in[4], *out_in;
    HermiteJob job{};
    parse(args, "OOOOdO", in, in + 1, in + 2, in + 3, &job.tolerance, &out_in);
    Buffer x(in[0], READ), y(in[1], READ), joined(in[2], READ), taylor(in[3], READ);
    Buffer out(out_in, WRITE);
    job.rows = read_rows(x, y, joined);
    require(x.size() > 0, "no rows");
    job.taylor = taylor.column(3 * x.size(), false);
    job.out = out.column(PIECE_ORDER * (x.size() + 1), false);
    bool in_range = false;
    without_gil([&](Pulse &) { in_range = kernels->hermite_pieces(job); });
    return PyBool_FromLong(in_range);
}

// A spline's arrays. Users may replace them with ones that the loop cannot take.
class Polynomials {
public:
    Polynomials(PyObject *c, PyObject *breaks, PiecesJob &job) {
        require(job.nu >= 0, "negative order");
        try {
            c_.emplace(c, READ), breaks_.emplace(breaks, READ);
            const Column all = c_->column();
            job.order = c_->length(0), job.pieces = c_->length(1);
            job.c = all.data, job.breaks = breaks_->column(job.pieces + 1, false).data;
            if (!all.size || !job.pieces || !(job.breaks[0] <= job.breaks[job.pieces])) return;
            components = all.size / (job.order * job.pieces), is_complex = all.is_complex;
            job.columns = is_complex ? 2 * components : components;
        } catch (const PythonError &) {
            PyErr_Clear();
        }
    }
    bool has_component_axes() const { return c_->length(2) > 0; }
    Index components = 0;  // stays 0 if the arrays are not taken
    bool is_complex = false;

private:
    std::optional<Buffer> c_, breaks_;
};

PyObject *evaluate_pieces(PyObject *args) {
    PyObject *in[3], *out_in;
    PiecesJob job{};
    parse(args, "OOOnpO", in, in + 1, in + 2, &job.nu, &job.extrapolate, &out_in);
    const Polynomials held(in[0], in[1], job);
    if (!held.components) Py_RETURN_FALSE;
    Buffer x(in[2], READ), out(out_in, WRITE);
    job.points = x.size(), job.x = x.column(job.points, false).data;
    job.out = out.column(job.points * held.components, held.is_complex).data;
    without_gil([&](Pulse &pulse) { kernels->evaluate_pieces(job, pulse); });
    Py_RETURN_TRUE;
}

// For one point, parsing a format, making arrays and releasing the GIL would cost more than the
// work.
PyObject *evaluate_point(PyObject *args) {
    require(PyTuple_Size(args) == 5, "five arguments are needed");
    const auto argument = [args](int i) { return PyTuple_GetItem(args, i); };
    PiecesJob job{};
    double x = PyFloat_AsDouble(argument(2)), value;
    job.nu = PyLong_AsSsize_t(argument(3)), job.extrapolate = argument(4) == Py_True;
    if (PyErr_Occurred()) throw PythonError{};
    const Polynomials held(argument(0), argument(1), job);
    if (job.columns != 1 || held.has_component_axes()) Py_RETURN_NONE;
    job.points = 1, job.x = &x, job.out = &value;
    Pulse never([](void *) { return false; }, nullptr);
    kernels->evaluate_pieces(job, never);
    return PyFloat_FromDouble(value);
}

PyObject *evaluate_grid(PyObject *args) {
    PyObject *axes, *units_in, *c_in, *basis_in, *nu, *x_in, *out_in, *inside_in;
    parse(args, "(O!OOO)O!OOO", &PyTuple_Type, &axes, &units_in, &c_in, &basis_in, &PyTuple_Type,
          &nu, &x_in, &out_in, &inside_in);
    GridJob job{};
    job.count = PyTuple_Size(axes);
    require(0 < job.count && job.count <= MAX_AXES && PyTuple_Size(nu) == job.count,
            "wrong number of axes");
    Buffer units(units_in, READ), c(c_in, READ), basis(basis_in, READ), x(x_in, READ);
    Buffer out(out_in, WRITE), inside(inside_in, WRITE);
    std::optional<Buffer> nodes[MAX_AXES];
    const Index order = GRID_ORDERS[job.count - 1];
    job.components = c.length(int(job.count)), job.points = x.length(0);
    Index size = job.components;
    for (int axis = 0; axis < job.count; ++axis) {
        job.axes[axis] =
            nodes[axis].emplace(PyTuple_GetItem(axes, axis), READ).column(c.length(axis), false);
        job.nu[axis] = PyLong_AsSsize_t(PyTuple_GetItem(nu, axis));
        require(job.nu[axis] >= 0 && c.length(axis) > 0, "negative order or empty axis");
        size *= c.length(axis) * order;
    }
    job.units = units.column(job.count, false).data, job.c = c.column(size, false).data;
    job.basis = basis.column(4 * order * order, false).data;
    job.x = x.column(job.points * job.count, false).data;
    job.out = out.column(job.points * job.components, false).data;
    job.inside = inside.items<bool>(job.points);
    require(job.inside, "not an array");
    without_gil([&](Pulse &pulse) { kernels->evaluate_grid(job, pulse); });
    Py_RETURN_NONE;
}
