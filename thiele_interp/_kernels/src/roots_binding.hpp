// The binding of the loops over roots. Included by module.cpp, inside its namespace.

PyObject *aberth(PyObject *args) {
    PyObject *tuple, *roots_in;
    AberthJob job{};
    parse(args, "OOddddn", &tuple, &roots_in, &job.p_weight, &job.q_weight, &job.tol, &job.floor,
          &job.sweeps);
    const Fraction f = read_fraction(tuple);
    Buffer roots(roots_in, WRITE);
    job.roots = roots.column(roots.size(), true);
    without_gil([&](Pulse &pulse) { kernels->aberth(f, job, pulse); });
    Py_RETURN_NONE;
}

PyObject *bind_starts(PyObject *args) {
    PyObject *in, *out_in;
    parse(args, "OO", &in, &out_in);
    Buffer nodes(in, READ), out(out_in, WRITE);
    require(nodes.size() > 0, "a fraction needs a node");
    const auto [least, widest] = starts(nodes.column(), out.column(out.size(), true));
    return Py_BuildValue("dd", least, widest);
}

PyObject *bind_settled(PyObject *args) {
    PyObject *in;
    double re, im, reach;
    int is_real;
    parse(args, "Odddp", &in, &re, &im, &reach, &is_real);
    Buffer roots(in, WRITE);
    return PyLong_FromSsize_t(settled(roots.column(roots.size(), true), {re, im}, reach, is_real));
}

PyObject *bind_neighbourhoods(PyObject *args) {
    PyObject *in[2], *out_in;
    double isolated;
    parse(args, "OOdO", in, in + 1, &isolated, &out_in);
    Buffer roots(in[0], READ), nodes(in[1], READ), out(out_in, WRITE);
    neighbourhoods(roots.column(), nodes.column(), isolated,
                   out.column(4 * roots.size(), false).data);
    Py_RETURN_NONE;
}

// Taylor coefficients of p and q at some points, as complex numbers. Rows are orders.
class Expansion {
public:
    Expansion(const Fraction &f, Column x, Column steps, Index terms)
        : p_(terms * x.size), q_(terms * x.size), size_(x.size) {
        std::vector<double> exponents(size_);
        const ExpandJob job{
            x, steps, terms, column_of(p_), column_of(q_), {exponents.data(), size_}};
        without_gil([&](Pulse &pulse) { kernels->expand(f, job, pulse); });
    }
    Number p(Index order, Index point) const { return p_[order * size_ + point]; }
    Number q(Index order, Index point) const { return q_[order * size_ + point]; }

private:
    static Column column_of(std::vector<Number> &a) {
        return {reinterpret_cast<double *>(a.data()), Index(a.size()), true};
    }
    std::vector<Number> p_, q_;
    Index size_;
};

PyObject *list_of(const std::vector<Index> &indices) {
    PyObject *list = PyList_New(Index(indices.size()));
    for (Index i = 0; list && i < Index(indices.size()); ++i) {
        PyObject *item = PyLong_FromSsize_t(indices[i]);
        if (!item || PyList_SetItem(list, i, item) != 0) Py_CLEAR(list);
    }
    return list;
}

PyObject *has_remote_roots(PyObject *args) {
    PyObject *tuple;
    Index m, n;
    double drop;
    parse(args, "O(nn)d", &tuple, &m, &n, &drop);
    const Fraction f = read_fraction(tuple);
    const Index terms = std::max(m, n) + 1;
    require(std::min(m, n) >= 0 && terms <= Index(f.levels.size()), "degree out of range");
    Number centre = 0;
    for (const Level &level : f.levels) centre += Number(level.node.re, level.node.im);
    centre /= double(f.levels.size());
    double reach = 0;
    for (const Level &level : f.levels)
        reach = std::max(reach, distance({level.node.re, level.node.im}, centre));
    double place[2] = {centre.real() * f.x_unit, centre.imag() * f.x_unit}, step = reach * f.x_unit;
    const Expansion series(f, {place, 1, f.is_complex}, {&step, 1}, terms);
    std::vector<double> p(terms), q(terms);
    for (Index k = 0; k < terms; ++k)
        p[k] = distance(series.p(k, 0), 0), q[k] = distance(series.q(k, 0), 0);
    return Py_BuildValue("NN", PyBool_FromLong(falls_away(p, m, drop)),
                         PyBool_FromLong(falls_away(q, n, drop)));
}

PyObject *residues(PyObject *args) {
    PyObject *tuple, *in[2], *out[2];
    double max_shift;
    parse(args, "OOOdOO", &tuple, in, in + 1, &max_shift, out, out + 1);
    const Fraction f = read_fraction(tuple);
    Buffer poles(in[0], READ), room_in(in[1], READ), found_out(out[0], WRITE),
        steps_out(out[1], WRITE);
    const Index size = poles.size();
    const Column given = room_in.column(size, false), found = found_out.column(size, true);
    double *steps = steps_out.column(size, false).data;
    std::vector<double> room(size);
    for (Index i = 0; i < size; ++i) room[i] = given.data[i] > 0 ? unit_of(given.data[i]) : 0;
    const Expansion series(f, poles.column(size, true), {room.data(), size}, 3);
    std::vector<Index> failed;
    for (Index i = 0; i < size; ++i) {
        const Number shift = -series.q(0, i) / series.q(1, i);
        const Number top = (series.p(0, i) + series.p(1, i) * shift) * room[i];
        const Number residue = top / (series.q(1, i) + series.q(2, i) * shift * 2.0) * f.y_unit;
        found.set(i, {residue.real(), residue.imag()});
        steps[i] = distance(top, 0) / distance(series.p(1, i), 0);
        if (!(distance(shift, 0) <= max_shift)) failed.push_back(i);
    }
    return list_of(failed);
}

PyObject *bind_cancelling(PyObject *args) {
    PyObject *in[3];
    double ratio;
    parse(args, "OOOd", in, in + 1, in + 2, &ratio);
    Buffer poles(in[0], READ), residues(in[1], READ), near(in[2], READ);
    const Index size = poles.size();
    return list_of(cancelling(poles.column(), residues.column(size),
                              near.column(4 * size, false).data, ratio));
}
