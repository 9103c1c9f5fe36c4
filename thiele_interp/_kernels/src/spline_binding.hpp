// The binding of the spline's loops. Included by module.cpp, inside its namespace.

Rows read_rows(const Buffer &x, const Buffer &y, const Buffer &joined) {
    const Index size = x.size();
    const Rows rows{x.column(size, false), y.column(size, false), joined.items<bool>(size)};
    require(size == 0 || (rows.joined && !rows.joined[size - 1]), "the last segment has no end");
    return rows;
}

// Reads a named tuple of floats into a struct that has the same fields.
template <class Constants> Constants read_constants(PyObject *tuple) {
    double values[sizeof(Constants) / sizeof(double)];
    require(PyTuple_Size(tuple) == Index(std::size(values)), "wrong number of constants");
    for (std::size_t k = 0; k < std::size(values); ++k)
        values[k] = PyFloat_AsDouble(PyTuple_GetItem(tuple, k));
    require(!PyErr_Occurred(), "not a number");
    Constants constants;
    std::memcpy(&constants, values, sizeof values);
    return constants;
}

PyObject *taylor_coefficients(PyObject *args) {
    PyObject *in[5], *weighting, *fallback, *out_in;
    parse(args, "OOOOOOOO", in, in + 1, in + 2, in + 3, in + 4, &weighting, &fallback, &out_in);
    Buffer x(in[0], READ), y(in[1], READ), joined(in[2], READ), slopes(in[3], READ);
    Buffer noise(in[4], READ), out(out_in, WRITE);
    const TaylorJob job{read_rows(x, y, joined),
                        slopes.optional(x.size(), false),
                        noise.optional(x.size(), false),
                        out.column(3 * x.size(), false),
                        read_constants<Weighting>(weighting),
                        read_constants<Fallback>(fallback)};
    without_gil([&](Pulse &pulse) { kernels->taylor_coefficients(job, pulse); });
    Py_RETURN_NONE;
}

PyObject *monotone_coefficients(PyObject *args) {
    PyObject *in[5], *out_in;
    parse(args, "OOOOOO", in, in + 1, in + 2, in + 3, in + 4, &out_in);
    Buffer x(in[0], READ), y(in[1], READ), joined(in[2], READ), taylor(in[3], READ);
    Buffer is_fixed(in[4], READ), out(out_in, WRITE);
    const Index size = x.size();
    std::vector<double> kept(size);
    const MonotoneJob job{read_rows(x, y, joined),
                          is_fixed.items<bool>(size),
                          taylor.column(3 * size, false),
                          {kept.data(), size, false},
                          out.column(3 * size, false)};
    require(job.is_fixed, "not an array");
    without_gil([&](Pulse &) { kernels->monotone_coefficients(job); });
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

PyObject *bind_limit_outer_pieces(PyObject *args) {
    PyObject *c_in, *breaks_in, *outside;
    int lowest[2];
    parse(args, "OO(ii)O", &c_in, &breaks_in, lowest, lowest + 1, &outside);
    Buffer c(c_in, WRITE), breaks(breaks_in, READ);
    const Index pieces = c.length(1), components = c.length(2);
    require(pieces >= 3, "no inner piece");
    limit_outer_pieces(c.column(PIECE_ORDER * pieces * components, false).data,
                       breaks.column(pieces + 1, false).data, pieces, components, lowest,
                       read_constants<Outside>(outside));
    Py_RETURN_NONE;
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
