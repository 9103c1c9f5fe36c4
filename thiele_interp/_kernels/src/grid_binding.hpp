// The binding of the grid's loops. Included by module.cpp, inside its namespace.

Index integer_at(PyObject *tuple, Index i) {
    const Index value = PyLong_AsSsize_t(PyTuple_GetItem(tuple, i));
    require(value >= 0, "not a count");
    return value;
}

// Holds the arrays of a Grid, and enters them in a job. `nu` may be None.
class HeldGrid {
public:
    HeldGrid(PyObject *grid, PyObject *nu, GridJob &job) {
        require(PyTuple_Size(grid) == 5, "not a grid");
        PyObject *axes = PyTuple_GetItem(grid, 0), *terms = PyTuple_GetItem(grid, 4);
        job.count = PyTuple_Size(axes);
        require(0 < job.count && job.count <= MAX_AXES, "wrong number of axes");
        require(nu == Py_None || PyTuple_Size(nu) == job.count, "wrong number of orders");
        for (int k = 0; k < 3; ++k) arrays_[k].emplace(PyTuple_GetItem(grid, k + 1), READ);
        const Buffer &c = *arrays_[1];
        const Index order = GRID_ORDERS[job.count - 1];
        Index size = job.components = c.length(int(job.count));
        for (int axis = 0; axis < job.count; ++axis) {
            require(c.length(axis) > 0, "an empty axis");
            const Buffer &nodes = nodes_[axis].emplace(PyTuple_GetItem(axes, axis), READ);
            job.axes[axis] = nodes.column(c.length(axis), false);
            job.nu[axis] = nu == Py_None ? 0 : integer_at(nu, axis);
            job.outer_terms[axis] = integer_at(terms, axis);
            size *= c.length(axis) * order;
        }
        job.units = arrays_[0]->column(job.count, false).data, job.c = c.column(size, false).data;
        job.basis = arrays_[2]->column(4 * order * order, false).data;
    }

private:
    std::optional<Buffer> arrays_[3], nodes_[MAX_AXES];
};

// The points are the rows of an array, or a tuple of vectors. Without `inside`, those vectors are
// the factors of an outer product.
PyObject *evaluate_grid(PyObject *args) {
    PyObject *grid, *nu, *x, *out_in, *inside_in;
    parse(args, "OOOOO", &grid, &nu, &x, &out_in, &inside_in);
    GridJob job{};
    const HeldGrid held(grid, nu, job);
    std::optional<Buffer> columns[MAX_AXES];
    const bool is_product = inside_in == Py_None, is_tuple = PyTuple_Check(x);
    require(!is_product || (is_tuple && job.count > 1), "not an outer product");
    job.stride = is_tuple ? 1 : job.count;
    Index total = 1;
    for (int axis = 0; axis < job.count; ++axis) {
        PyObject *array = is_tuple ? PyTuple_GetItem(x, axis) : x;
        require(array, "too few coordinates");
        const Buffer &column = columns[axis].emplace(array, READ);
        const Index points = job.points[axis] = column.length(0);
        job.x[axis] =
            column.column(points * job.stride, false).data + (is_tuple || !points ? 0 : axis);
        require(is_product || points == job.points[0], "array of the wrong size");
        total = is_product ? total * points : points;
    }
    Buffer out(out_in, WRITE), inside(inside_in, WRITE);
    job.out = out.column(total * job.components, false).data,
    job.inside = inside.items<bool>(total);
    without_gil([&](Pulse &pulse) {
        (is_product ? kernels->evaluate_product : kernels->evaluate_grid)(job, pulse);
    });
    Py_RETURN_NONE;
}

// Returns the value at a tuple of numbers, or None unless that is a real number inside the grid.
PyObject *evaluate_grid_point(PyObject *args) {
    require(PyTuple_Size(args) == 3, "three arguments are needed");
    GridJob job{};
    const HeldGrid held(PyTuple_GetItem(args, 0), PyTuple_GetItem(args, 1), job);
    PyObject *point = PyTuple_GetItem(args, 2);
    if (job.components != 1 || PyTuple_Size(point) != job.count) Py_RETURN_NONE;
    double x[MAX_AXES], value;
    for (int axis = 0; axis < job.count; ++axis) {
        PyObject *number = PyTuple_GetItem(point, axis);
        if (!PyFloat_Check(number) && !PyLong_Check(number)) Py_RETURN_NONE;
        x[axis] = PyFloat_AsDouble(number), job.x[axis] = x + axis, job.points[axis] = 1;
    }
    if (PyErr_Occurred()) throw PythonError{};
    bool inside = false;
    job.out = &value, job.inside = &inside;
    Pulse never([](void *) { return false; }, nullptr);
    kernels->evaluate_grid(job, never);
    if (!inside) Py_RETURN_NONE;
    return PyFloat_FromDouble(value);
}

PyObject *estimate_along(PyObject *args) {
    PyObject *in[4], *sweep_in, *weighting, *fallback;
    LinesJob job{};
    parse(args, "OOnnOOOOO", in, &sweep_in, &job.first, &job.lines, in + 1, in + 2, in + 3,
          &weighting, &fallback);
    Record sweep(sweep_in);
    job.order = sweep.integer("order"), job.step = sweep.integer("step");
    job.share = sweep.real("share");
    Buffer x(sweep["x"], READ), known(sweep["known"], READ), rule(sweep["rule"], READ);
    Buffer c(in[0], WRITE), noise(in[1], READ), allowed(in[2], READ), sizes(in[3], READ);
    const Index before = c.length(0), n = c.length(1);
    job.after = c.length(2), job.size = c.length(3), job.count = known.size();
    job.c = c.column(before * n * job.after * job.size, false).data, job.x = x.column(n, false);
    job.known = known.items<std::int64_t>(job.count);
    require(
        n > 0 && job.first >= 0 && job.lines >= 0 && job.lines <= before * job.after - job.first,
        "lines out of range");
    require(0 < job.order && job.order <= 4 && 0 < job.step && job.step < job.size, "wrong order");
    for (Index m = 0; m < job.count; ++m)
        require(0 <= job.known[m] && job.known[m] < job.size - (job.order - 1) * job.step,
                "index out of range");
    job.noise = noise.optional(job.lines * n, false);
    job.rule = rule.optional(4 * STENCIL * n, false).data;
    if (job.rule) {
        require(n >= STENCIL, "lines too short");
        job.allowed = allowed.column(job.lines * n, false).data;
        job.sizes = sizes.column(job.lines * job.count, false).data;
    }
    job.weighting = read_constants<Weighting>(weighting);
    job.fallback = read_constants<Fallback>(fallback);
    bool in_range = false;
    without_gil([&](Pulse &pulse) { in_range = kernels->estimate_along(job, pulse); });
    return PyBool_FromLong(in_range);
}
