// The Python binding: checks buffers, releases the GIL and loops over components.
// compiled_twin.py allocates every output, and _native.pyi gives the signatures.
#define PY_SSIZE_T_CLEAN
#include <pyconfig.h>
#ifndef Py_GIL_DISABLED  // free-threaded Python has no limited API
#define Py_LIMITED_API 0x030B0000
#endif
#include <Python.h>

#include <chrono>
#include <cstring>
#include <optional>
#include <stdexcept>
#include <thread>

#include "dispatch.hpp"
#include "extrapolation.hpp"
#include "small.hpp"

#ifdef __FAST_MATH__
#error "Fast math reorders the error-free sums of double-double arithmetic."
#endif

namespace {

using namespace thiele;

const Kernels *kernels = nullptr;
PyObject *check = nullptr;  // called by long loops, which end if it raises

#include "arguments.hpp"

// Python ends a daemon thread that asks for the GIL at exit by unwinding its stack. That would
// release buffers without the GIL, or abort the process, so the thread sleeps here instead.
void take_gil(PyThreadState *state) {
    struct Parked {
        bool unwinding = true;
        ~Parked() {
            while (unwinding) std::this_thread::sleep_for(std::chrono::hours(1));
        }
    } parked;
    PyEval_RestoreThread(state);
    parked.unwinding = false;
}

// Runs work(pulse) without the GIL, taking it back now and then to look for signals.
template <class Work> void without_gil(Work work) {
    struct Released {
        PyThreadState *state = PyEval_SaveThread();
        ~Released() noexcept(false) { take_gil(state); }
        static bool signalled(void *self) {
            auto &state = static_cast<Released *>(self)->state;
            take_gil(state);
            if (PyErr_CheckSignals() == 0 && check) Py_XDECREF(PyObject_CallNoArgs(check));
            const bool raised = PyErr_Occurred();
            state = PyEval_SaveThread();
            return raised;
        }
    };
    {
        Released released;
        Pulse pulse(Released::signalled, &released);
        work(pulse);
    }
    if (PyErr_Occurred()) throw PythonError{};
}

void write_audit(const AuditJob &job, double *row) {
    row[0] = job.relative, row[1] = job.absolute, row[2] = job.nearness;
    row[3] = job.zeros, row[4] = job.spread;
}

// What numpy_greedy.greedy_with_audit does after the greedy run of one row.
struct FirstAttempt {
    Preference wish{0, 0, 0, 1, true};
    bool steps_back = false;
    double hopeless = 0;

    static FirstAttempt of(PyObject *record) {
        Record choice(record);
        FirstAttempt first;
        first.wish.limit = choice.real("limit"), first.wish.floor = choice.real("floor");
        first.wish.penalty = choice.real("penalty"), first.hopeless = choice.real("hopeless");
        first.steps_back = choice.flag("steps_back");
        return first;
    }

    void finish(const GreedyJob &run, std::int64_t &count, double *row, Pulse &pulse) const {
        const double *errors = run.errors.data, *scales = run.scales.data;
        count = run.count;
        if (count == 0) throw std::domain_error("the values are not finite");
        if (steps_back) preferred(errors, scales, run.count, wish, &count);
        if (errors[count - 1] > scales[0] * hopeless) count = 1;
        Fraction f{{}, run.x_unit, run.y_unit, run.high.is_complex, false, false};
        set_levels(f, run.nodes, run.high, count);
        AuditJob job{};
        job.x = run.x, job.y = run.y, job.weights = run.weights, job.scale = scales[count - 1];
        kernels->audit(f, job, pulse);
        write_audit(job, row);
    }
};

// With its last three arguments, this is greedy_with_audit.
PyObject *greedy(PyObject *args) {
    PyObject *in[5], *stop_in, *runs_out;
    PyObject *choice_in = nullptr, *knees_out = Py_None, *audits_out = Py_None;
    GreedyJob job{};
    parse(args, "OOdOOOOO|OOO", in, in + 1, &job.x_unit, &stop_in, in + 2, in + 3, in + 4,
          &runs_out, &choice_in, &knees_out, &audits_out);
    Record stop(stop_in), runs(runs_out);
    job.max_nodes = stop.integer("max_nodes"), job.patience = stop.integer("patience");
    job.tol = stop.real("tol"), job.plateau = stop.real("plateau");
    job.parity = int(stop.integer("parity")), job.ceiling = stop.real("ceiling");
    const FirstAttempt first = choice_in ? FirstAttempt::of(choice_in) : FirstAttempt{};
    Buffer x(in[0], READ), y(in[1], READ), first_nodes(in[2], READ), weights(in[3], READ);
    Buffer inverted(in[4], READ), order(runs["order"], WRITE), nodes(runs["nodes"], WRITE);
    Buffer high(runs["high"], WRITE), low(runs["low"], WRITE), errors(runs["errors"], WRITE);
    Buffer scales(runs["scales"], WRITE), counts(runs["counts"], WRITE);
    Buffer y_units(runs["y_units"], WRITE);
    Buffer knees(knees_out, WRITE), audits(audits_out, WRITE);
    const Index rows = counts.size();
    job.max_nodes = std::min(job.max_nodes, x.size());
    auto *all_knees = knees.items<std::int64_t>(rows);
    double *all_audits = all_knees ? audits.column(5 * rows, false).data : nullptr;
    job.x = x.column();
    const Index size = job.x.size, most = job.max_nodes, total = rows * most;
    require(0 < most && most <= size, "node count out of range");
    job.first_nodes = first_nodes.items<std::int64_t>(0), job.first_count = first_nodes.size();
    for (Index k = 0; k < job.first_count; ++k)
        require(0 <= job.first_nodes[k] && job.first_nodes[k] < size, "sample index out of range");
    job.weights = weights.optional(size, false);
    job.inverted = inverted.items<bool>(most);
    const Column all_y = y.column(rows * size);
    const bool is_complex = job.x.is_complex || all_y.is_complex;
    auto *all_order = order.items<std::int64_t>(total);
    require(all_order || !total, "no array for the order");
    const Column all_nodes = nodes.column(total, job.x.is_complex);
    const Column all_high = high.column(total, is_complex),
                 all_low = low.optional(total, is_complex);
    const Column all_errors = errors.column(total, false), all_scales = scales.column(total, false);
    auto *all_counts = counts.items<std::int64_t>(rows);
    require(all_counts || !rows, "no array for the counts");
    double *all_units = y_units.column(rows, false).data;
    without_gil([&](Pulse &pulse) {
        for (Index i = 0; i < rows && !pulse.interrupted(size); ++i) {
            job.y = all_y.row(i, size), job.order = all_order + i * most;
            job.nodes = all_nodes.row(i, most);
            job.high = all_high.row(i, most), job.low = all_low.row(i, most);
            job.errors = all_errors.row(i, most), job.scales = all_scales.row(i, most);
            kernels->greedy(job, pulse);
            all_counts[i] = job.count, all_units[i] = job.y_unit;
            if (all_knees) first.finish(job, all_knees[i], all_audits + 5 * i, pulse);
        }
    });
    Py_RETURN_NONE;
}

PyObject *confluent(PyObject *args) {
    PyObject *series_in, *stop_in, *run_out;
    ConfluentJob job{};
    parse(args, "O(nn)OO", &series_in, &job.m, &job.n, &stop_in, &run_out);
    Record in(series_in), stop(stop_in), run(run_out);
    job.patience = stop.integer("patience");
    job.tol = stop.real("tol"), job.plateau = stop.real("plateau");
    Buffer x(in["x"], READ), steps(in["steps"], READ), series(in["terms"], READ);
    Buffer sizes(in["sizes"], READ), order(run["order"], WRITE), inverted(run["inverted"], WRITE);
    Buffer high(run["high"], WRITE), low(run["low"], WRITE), errors(run["errors"], WRITE);
    job.x = x.column();
    require(job.x.size > 0 && job.m >= 0 && job.n >= 0, "nothing to fit");
    const Index most = job.m + job.n + 1;
    job.orders = series.size() / job.x.size;
    require(job.orders > 0, "no terms");
    job.steps = steps.column(job.x.size, false);
    job.series = series.column(job.orders * job.x.size);
    job.sizes = sizes.column(job.orders * job.x.size, false);
    const bool is_complex = job.x.is_complex || job.series.is_complex;
    job.order = order.items<std::int64_t>(most), job.inverted = inverted.items<bool>(most);
    require(job.order && job.inverted, "no array for the order");
    job.high = high.column(most, is_complex), job.low = low.column(most, is_complex);
    job.errors = errors.column(most, false);
    without_gil([&](Pulse &pulse) { kernels->confluent(job, pulse); });
    return PyLong_FromSsize_t(job.count);
}

PyObject *basis(PyObject *args) {
    PyObject *x, *weights, *poles, *out;
    BasisJob job{};
    parse(args, "OOOnpndO", &x, &weights, &poles, &job.m, &job.real, &job.count,
          &job.constant_share, &out);
    Held held;
    job.x = held(x), job.weights = held.reals(weights, job.x.size), job.poles = held.poles(poles);
    job.out = held(out, WRITE);
    require(job.m >= 0 && 0 < job.count && job.count <= job.x.size &&
                job.out.size == (job.m + 1) * job.x.size,
            "array of the wrong size");
    require(job.out.is_complex == (job.x.is_complex || !job.real), "array of the wrong type");
    without_gil([&](Pulse &) { kernels->basis(job); });
    Py_RETURN_NONE;
}

// With several rows of results, each component is fitted alone from the same start.
PyObject *descend(PyObject *args) {
    PyObject *constants, *problem, *region, *start_in, *limits_in, *poles_out, *results_out;
    DescentJob job{};
    parse(args, "OOOOnOOO", &constants, &problem, &region, &start_in, &job.m, &limits_in,
          &poles_out, &results_out);
    Record limits(limits_in);
    job.vector_steps = limits.integer("vector_steps"), job.vector_tol = limits.real("vector_tol");
    job.steps = limits.integer("steps"), job.tol = limits.real("tol");
    Held held;
    const Problem all = job.problem = held.problem(constants, problem);
    job.region = held.region(region, all);
    const Poles start = held.poles(start_in);
    const Column poles = held(poles_out, WRITE), results = held(results_out, WRITE);
    const Index rows = results.size / 3, n = baseline::degree_of(start, all.real);
    require(
        job.m >= 0 && poles.is_complex && poles.size == rows * n && !results.is_complex &&
            (rows == 1 || (rows * all.x.size == all.values.size && all.weights.size == all.x.size)),
        "array of the wrong size");
    without_gil([&](Pulse &pulse) {
        for (Index i = 0; i < rows && !pulse.interrupted(all.x.size); ++i) {
            if (rows > 1) job.problem.values = all.values.row(i, all.x.size);
            job.poles = start;
            kernels->descend(job, pulse);
            const Index count = std::min(Index(job.poles.size()), n);
            for (Index k = 0; k < count; ++k)
                poles.set(i * n + k, {job.poles[k].real(), job.poles[k].imag()});
            double *result = results.data + 3 * i;
            result[0] = double(count), result[1] = job.rss, result[2] = job.minimal;
        }
    });
    Py_RETURN_NONE;
}

PyObject *held_out(PyObject *args) {
    PyObject *constants, *problem, *poles, *out;
    HeldOutJob job{};
    parse(args, "OOOnO", &constants, &problem, &poles, &job.m, &out);
    require(job.m >= 0, "negative degree");
    Held held;
    job.problem = held.problem(constants, problem), job.poles = held.poles(poles);
    job.errors = held.reals(out, 2 * job.problem.x.size, WRITE).data;
    job.residuals = job.errors + job.problem.x.size;
    without_gil([&](Pulse &) { kernels->held_out(job); });
    Py_RETURN_NONE;
}

PyObject *evaluate(PyObject *args) {
    PyObject *list, *x_in, *out_in, *centre = nullptr;
    EvaluateJob job{{}, {}, {}, INF};
    parse(args, "OOO|Od", &list, &x_in, &out_in, &centre, &job.reach);
    if (centre) job.centre = read_point(centre);
    Fractions fractions(list);
    Buffer x(x_in, READ), out(out_in, WRITE);
    const Column points = x.column(), values = out.column(fractions.size() * points.size);
    bool finite = true;
    without_gil([&](Pulse &pulse) {
        for (Index i = 0; i < fractions.size() && !pulse.interrupted(1); ++i) {
            job.x = points, job.out = values.row(i, points.size);
            finite &= kernels->evaluate(fractions[i], job, pulse);
        }
    });
    return PyBool_FromLong(finite);
}

PyObject *audit(PyObject *args) {
    PyObject *list, *in[3], *out;
    parse(args, "OOOOO", &list, in, in + 1, in + 2, &out);
    Fractions fractions(list);
    const Index rows = fractions.size();
    Buffer x(in[0], READ), y(in[1], READ), weights(in[2], READ), table(out, WRITE);
    AuditJob job{};
    job.x = x.column();
    job.weights = weights.optional(job.x.size, false);
    const Column all_y = y.column(rows * job.x.size);
    double *row = table.column(5 * rows, false).data;
    without_gil([&](Pulse &pulse) {
        for (Index i = 0; i < rows; ++i, row += 5) {
            job.y = all_y.row(i, job.x.size), job.scale = row[0];
            kernels->audit(fractions[i], job, pulse);
            write_audit(job, row);
        }
    });
    Py_RETURN_NONE;
}

PyObject *expand(PyObject *args) {
    PyObject *tuple, *in[2], *out[3];
    ExpandJob job{};
    parse(args, "OOOnOOO", &tuple, in, in + 1, &job.terms, out, out + 1, out + 2);
    const Fraction f = read_fraction(tuple);
    Buffer x(in[0], READ), steps(in[1], READ);
    Buffer p(out[0], WRITE), q(out[1], WRITE), exponents(out[2], WRITE);
    require(job.terms > 0, "no terms");
    job.x = x.column();
    job.steps = steps.column(job.x.size, false);
    job.p = p.column(job.terms * job.x.size), job.q = q.column(job.terms * job.x.size);
    job.exponents = exponents.column(job.x.size, false);
    without_gil([&](Pulse &pulse) { kernels->expand(f, job, pulse); });
    Py_RETURN_NONE;
}

PyObject *bind_preferred(PyObject *args) {
    PyObject *in[3], *out_in;
    Preference wish{};
    parse(args, "OOOdddnpO", in, in + 1, in + 2, &wish.limit, &wish.floor, &wish.penalty,
          &wish.most, &wish.knee, &out_in);
    Buffer errors(in[0], READ), scales(in[1], READ), counts(in[2], READ), out(out_in, WRITE);
    const Index rows = counts.size(), width = rows ? errors.size() / rows : 0;
    const Column e = errors.column(rows * width, false), s = scales.column(rows * width, false);
    const auto *count = counts.items<std::int64_t>(rows);
    auto *found = out.items<std::int64_t>(rows * wish.most);
    require(wish.most > 0 && (found || !rows), "no room for the counts");
    for (Index i = 0; i < rows; ++i)
        require(0 <= count[i] && count[i] <= width, "node count out of range");
    for (Index i = 0; i < rows; ++i)
        preferred(e.data + i * width, s.data + i * width, count[i], wish, found + i * wish.most);
    Py_RETURN_NONE;
}

PyObject *bind_survey(PyObject *args) {
    PyObject *in;
    parse(args, "O", &in);
    const Buffer a(in, READ);
    const Column all = a.column();
    bool finite = false, rising = false;
    without_gil([&](Pulse &) { finite = is_finite(all), rising = finite && rises(all); });
    return Py_BuildValue("NN", PyBool_FromLong(finite), PyBool_FromLong(rising));
}

PyObject *bind_farthest(PyObject *args) {
    PyObject *in, *centre;
    double scale;
    parse(args, "OOd", &in, &centre, &scale);
    const Point origin = read_point(centre);
    const Buffer points(in, READ);
    return PyFloat_FromDouble(extent(points.column(), {origin.re, origin.im}, scale).second);
}

PyObject *bind_tops(PyObject *args) {
    PyObject *in[2], *out_in;
    parse(args, "OOO", in, in + 1, &out_in);
    Buffer grid(in[0], READ), values(in[1], READ), out(out_in, WRITE);
    const Index rows = out.size() / 5, width = rows ? grid.size() / rows : 1;
    require(width > 0, "empty rows");
    tops(grid.column(rows * width, false).data, values.column(rows * width, false).data, rows,
         width, out.column(5 * rows, false).data);
    Py_RETURN_NONE;
}

#include "roots_binding.hpp"
#include "spline_binding.hpp"

#include "grid_binding.hpp"

PyObject *call_while_running(PyObject *args) {
    PyObject *function;
    parse(args, "O", &function);
    check = Py_NewRef(function);  // an earlier one is kept alive, as a loop may be calling it
    Py_RETURN_NONE;
}

PyObject *use_instruction_set(PyObject *args) {
    const char *name;
    parse(args, "z", &name);
    const Kernels *chosen = nullptr;
    for (const Kernels *candidate : supported_kernels())
        if (!name || std::strcmp(name, candidate->name) == 0) chosen = candidate;
    require(chosen, "this processor has no such instruction set");
    kernels = chosen;
    return PyUnicode_FromString(kernels->name);
}

template <PyObject *(*function)(PyObject *)> PyObject *guarded(PyObject *, PyObject *args) {
    try {
        return function(args);
    } catch (const PythonError &) {
        return nullptr;
    } catch (const std::bad_alloc &) {
        return PyErr_NoMemory();
    } catch (const std::domain_error &error) {
        return PyErr_Format(PyExc_ValueError, "%s", error.what());
    }
}

PyMethodDef methods[] = {
    {"greedy", guarded<greedy>, METH_VARARGS, nullptr},
    {"confluent", guarded<confluent>, METH_VARARGS, nullptr},
    {"basis", guarded<basis>, METH_VARARGS, nullptr},
    {"descend", guarded<descend>, METH_VARARGS, nullptr},
    {"held_out", guarded<held_out>, METH_VARARGS, nullptr},
    {"evaluate", guarded<evaluate>, METH_VARARGS, nullptr},
    {"audit", guarded<audit>, METH_VARARGS, nullptr},
    {"expand", guarded<expand>, METH_VARARGS, nullptr},
    {"aberth", guarded<aberth>, METH_VARARGS, nullptr},
    {"preferred", guarded<bind_preferred>, METH_VARARGS, nullptr},
    {"starts", guarded<bind_starts>, METH_VARARGS, nullptr},
    {"settled", guarded<bind_settled>, METH_VARARGS, nullptr},
    {"neighbourhoods", guarded<bind_neighbourhoods>, METH_VARARGS, nullptr},
    {"has_remote_roots", guarded<has_remote_roots>, METH_VARARGS, nullptr},
    {"residues", guarded<residues>, METH_VARARGS, nullptr},
    {"cancelling", guarded<bind_cancelling>, METH_VARARGS, nullptr},
    {"survey", guarded<bind_survey>, METH_VARARGS, nullptr},
    {"farthest", guarded<bind_farthest>, METH_VARARGS, nullptr},
    {"tops", guarded<bind_tops>, METH_VARARGS, nullptr},
    {"taylor_coefficients", guarded<taylor_coefficients>, METH_VARARGS, nullptr},
    {"monotone_coefficients", guarded<monotone_coefficients>, METH_VARARGS, nullptr},
    {"hermite_pieces", guarded<hermite_pieces>, METH_VARARGS, nullptr},
    {"limit_outer_pieces", guarded<bind_limit_outer_pieces>, METH_VARARGS, nullptr},
    {"evaluate_pieces", guarded<evaluate_pieces>, METH_VARARGS, nullptr},
    {"evaluate_point", guarded<evaluate_point>, METH_VARARGS, nullptr},
    {"evaluate_grid", guarded<evaluate_grid>, METH_VARARGS, nullptr},
    {"evaluate_grid_point", guarded<evaluate_grid_point>, METH_VARARGS, nullptr},
    {"estimate_along", guarded<estimate_along>, METH_VARARGS, nullptr},
    {"call_while_running", guarded<call_while_running>, METH_VARARGS, nullptr},
    {"use_instruction_set", guarded<use_instruction_set>, METH_VARARGS, nullptr},
    {nullptr, nullptr, 0, nullptr},
};

// The loops share no state but `check`, set at import, and the instruction set, which only tests
// change.
PyModuleDef_Slot slots[] = {
#ifdef Py_GIL_DISABLED
    {Py_mod_gil, Py_MOD_GIL_NOT_USED},
#endif
    {0, nullptr},
};

PyModuleDef definition = {
    PyModuleDef_HEAD_INIT,
    "_native",
    "Compiled inner loops.",
    0,
    methods,
    slots,
    nullptr,
    nullptr,
    nullptr,
};

}  // namespace

PyMODINIT_FUNC PyInit__native() {
    kernels = supported_kernels().back();
    return PyModuleDef_Init(&definition);
}
