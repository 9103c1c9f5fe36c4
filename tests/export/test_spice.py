"""Exported netlists, run in ngspice."""

import shutil
import subprocess

import numpy as np
import pytest
from accuracy import passivity
from numpy.testing import assert_allclose
from scipy import signal

from thiele_interp import LeastSquaresFitter

S = 1j * np.linspace(0, 3, 60)
Z0 = np.array([50.0, 75, 10, 300])


def simulated(folder, r, z0, loads, source, analysis):
    """Times or frequencies, and the port voltages, with a `source` behind each load."""
    nodes = [f"n{k}" for k in range(len(loads))]
    lines = ["bench", r.to_spice("dut", z0=z0), f"X1 {' '.join(nodes)} 0 dut"]
    for k, load in enumerate(loads):
        lines += [f"V{k} s{k} 0 {source(k)}", f"R{k} s{k} n{k} {load:.17g}"]
    return run_bench(folder, lines, nodes, analysis)


def run_bench(folder, lines, nodes, analysis):
    if not shutil.which("ngspice"):
        pytest.skip("ngspice is not installed")
    lines += [".options reltol=1e-6", ".control", "set numdgt=15", "set wr_singlescale", analysis]
    lines += [f"wrdata out.txt {' '.join(f'v({node})' for node in nodes)}", "quit", ".endc", ".end"]
    (folder / "bench.cir").write_text("\n".join(lines))
    run = subprocess.run(
        ["ngspice", "-n", "-b", "bench.cir"],
        cwd=folder,
        capture_output=True,
        text=True,
        timeout=60,
        check=True,
    )
    assert "singular" not in run.stdout + run.stderr
    table = np.loadtxt(folder / "out.txt")
    return table[:, 0], table[:, 1:]


@pytest.mark.slow
@pytest.mark.parametrize(("ports", "top"), [(1, 1.0), (2, 1e12), (3, 1e4), (4, 1e9)])
@pytest.mark.parametrize("kind", passivity.KINDS)
def test_ac_analysis(tmp_path, kind, ports, top):
    _, _, s, y = passivity.network(ports + 2, kind, ports)
    r, z0 = LeastSquaresFitter(s / abs(s).max() * 2 * np.pi * top, y, passive=kind), Z0[:ports]
    size, one = np.median(abs(y).max(axis=(1, 2))), np.eye(ports)
    loads = {"scattering": z0, "admittance": z0 / 50 / size, "impedance": z0 / 50 * size}[kind]
    columns = []
    for driven in range(ports):
        f, out = simulated(
            tmp_path,
            r,
            z0,
            loads,
            lambda k, j=driven: f"dc 0 ac {int(k == j)}",
            f"ac dec 20 {top / 1000} {top * 10}",
        )
        columns.append(out[:, ::2] + 1j * out[:, 1::2])
    volts = np.stack(columns, axis=-1)
    amps = (one - volts) / loads[:, None]
    if kind == "scattering":
        found = (2 * volts - one) * np.sqrt(z0 / z0[:, None])
    else:
        found = amps @ np.linalg.inv(volts) if kind == "admittance" else volts @ np.linalg.inv(amps)
    assert_allclose(found, r(2j * np.pi * f), rtol=1e-8, atol=1e-8 * size)


@pytest.mark.parametrize("top", [1.0, 1e11])
def test_a_transient_with_reflecting_loads(tmp_path, top):
    _, kind, s, y = passivity.network(7, "scattering", 2)
    r, z0, loads = (
        LeastSquaresFitter(s / abs(s).max() * top, y, passive=kind),
        Z0[:2],
        np.array([2, 5e3]),
    )
    t, volts = simulated(
        tmp_path,
        r,
        z0,
        loads,
        lambda k: "dc 0" if k else f"pwl(0 0 {5 / top} 1)",
        f"tran {0.01 / top} {100 / top} 0 {0.01 / top}",
    )
    # The incident waves are the reflections at the loads, and what the source launches.
    system, reflection = r.to_state_space(), np.diag((loads - z0) / (loads + z0))
    loop = np.linalg.inv(np.eye(2) - reflection @ system.D)
    fed, launched = loop @ reflection @ system.C, loop[:, :1] * np.sqrt(z0[0]) / (loads[0] + z0[0])
    both = np.sqrt(z0)[:, None] * (np.eye(2) + system.D)
    closed = (
        (system.A + system.B @ fed) / top,
        system.B @ launched / top,
        both @ fed + np.sqrt(z0)[:, None] * system.C,
        both @ launched,
    )
    times = np.linspace(0, 100, 2001)
    expected = signal.lsim(closed, np.minimum(times / 5, 1), times)[1]
    found = np.column_stack([np.interp(times, t * top, own) for own in volts.T])
    assert_allclose(found, expected, rtol=0, atol=1e-3 * abs(expected).max())


def series_rlc(kind, unit):
    """A fit to 1 ohm in series with an inductor and a capacitor that resonate at `unit`."""
    s = 1j * np.geomspace(0.03, 30, 120)
    z = 1 + s + 1 / s
    y = {"impedance": z, "admittance": 1 / z, "scattering": (z - 50) / (z + 50)}[kind]
    return LeastSquaresFitter(s * unit, y, passive=kind)


@pytest.mark.parametrize("unit", [1, 1e9])
@pytest.mark.parametrize("kind", passivity.KINDS)
def test_a_model_in_series_with_its_load(tmp_path, kind, unit):
    r = series_rlc(kind, unit)
    bench = ["bench", r.to_spice("dut"), "X1 a b dut", "R1 b 0 1"]
    analysis = f"ac dec 10 {0.01 * unit} {4 * unit}"
    f, out = run_bench(tmp_path, [*bench, "V1 a 0 dc 0 ac 1"], ["b"], analysis)
    y = r(2j * np.pi * f)
    z = {"impedance": y, "admittance": 1 / y, "scattering": 50 * (1 + y) / (1 - y)}[kind]
    assert_allclose(out @ [1, 1j], 1 / (1 + z), rtol=1e-8, atol=0)

    ramp, step = f"V1 a 0 pwl(0 0 {20 / unit} 20)", 0.005 / unit
    t, out = run_bench(tmp_path, [*bench, ramp], ["b"], f"tran {step} {10 / unit} 0 {step}")
    assert_allclose(out[:, 0], 1 - (1 + t * unit) * np.exp(-t * unit), rtol=0, atol=1e-4)


@pytest.mark.parametrize("unit", [1, 1e9])
def test_element_values_are_in_the_range_of_simulators(unit):
    elements = [
        line.split() for line in series_rlc("impedance", unit).to_spice().splitlines()[2:-1]
    ]
    values = {k: [abs(float(e[-1])) for e in elements if e[0][0] == k] for k in "RGL"}
    assert 1e-3 < min(values["R"]) <= max(values["R"]) <= 1e12
    assert max(values["G"]) < 1e3
    assert min(values["L"]) * unit > 1e4  # a milliohm in series does not show


def test_the_text_is_one_subcircuit_of_linear_elements():
    lines = LeastSquaresFitter(S, S + 1 / (S + 1), passive="impedance").to_spice("Z_1").splitlines()
    assert [line for line in lines if line[0] == "."] == [".subckt Z_1 p1 ref", ".ends Z_1"]
    assert {line[0] for line in lines} == set("*.RCLEG")


def test_an_active_model_warns():
    with pytest.warns(RuntimeWarning, match="not passive"):
        LeastSquaresFitter(S, 2 / (S + 1), real=True).to_spice()


@pytest.mark.parametrize(
    "given",
    [{"name": name} for name in ("", "a b", "a\n", "1a", "é", ".end", None, "gnd", "TEMPER")]
    + [{"z0": z0} for z0 in (0, -50, np.nan, np.inf, 50 + 1j, [50, 50])]
    + [{"kind": "Z"}],
    ids=str,
)
def test_bad_arguments(given):
    with pytest.raises(ValueError, match=f"`{next(iter(given))}` must"):
        LeastSquaresFitter(S, 0.5 / (S + 1), real=True).to_spice(**given)
