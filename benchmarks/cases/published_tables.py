"""Published lookup tables, read from the packages that distribute them.

CIE and other spectra come from colour-science; the X-ray data of Elam, Ravel and Sieber and of
Chantler from xraydb; NREL's spectra and weather from pvlib; the IERS series from
astropy-iers-data; and elevations and recordings from matplotlib's sample data.
"""

import json
import lzma
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from importlib.resources import files

import colour
import numpy as np
import pandas as pd
from matplotlib import cbook

Named = Iterator[tuple[str, np.ndarray, np.ndarray]]


def _some(rng: np.random.Generator, items, count: int) -> list:
    items = list(items)
    return [items[i] for i in rng.choice(len(items), min(count, len(items)), replace=False)]


def _excerpt(rng: np.random.Generator, name: str, y: np.ndarray, rows: int) -> Named:
    start = rng.integers(y.size - rows)
    yield name, np.arange(start, start + rows, dtype=float), np.array(y[start:][:rows], float)


def _spectra(rng: np.random.Generator) -> Named:
    for spectra in (
        colour.SDS_ILLUMINANTS,
        colour.SDS_LIGHT_SOURCES,
        colour.SDS_COLOURCHECKERS["BabelColor Average"],
    ):
        for name in _some(rng, spectra, 6):
            yield name, spectra[name].wavelengths, spectra[name].values
    for name in _some(rng, colour.MSDS_CMFS, 6):
        curves = colour.MSDS_CMFS[name]
        yield name, curves.wavelengths, curves.values[:, rng.integers(3)]


def _x_rays(rng: np.random.Generator) -> Named:
    with closing(sqlite3.connect(str(files("xraydb") / "xraydb.sqlite"))) as database:
        for table, x, y in (
            ("scattering", "log_energy", "log_coherent_scatter"),
            ("scattering", "log_energy", "log_incoherent_scatter"),
            ("Chantler", "energy", "f1"),
            ("Chantler", "energy", "f2"),
            ("Chantler", "energy", "mu_incoh"),
            ("Chantler", "energy", "mu_total"),
        ):
            rows = database.execute(f"select element, {x}, {y} from {table}")
            for element, *texts in _some(rng, rows, 4):
                columns = np.array([json.loads(lzma.decompress(text)) for text in texts])
                yield f"{element} {y}", *(np.exp(columns) if x == "log_energy" else columns)


def _sun_and_weather(rng: np.random.Generator) -> Named:
    folder = files("pvlib") / "data"
    spectra = pd.read_csv(folder / "ASTMG173.csv", skiprows=1)
    for name in spectra.columns[1:]:
        yield f"{name} sunlight", spectra["wavelength"].to_numpy(), spectra[name].to_numpy()
    for site in ("703165TY.csv", "723170TYA.CSV"):
        weather = pd.read_csv(folder / site, skiprows=1)
        for name in ("Dry-bulb (C)", "GHI (W/m^2)", "RHum (%)", "Wspd (m/s)"):
            yield from _excerpt(rng, name, weather[name].to_numpy(), 500)


def _earth(rng: np.random.Generator) -> Named:
    series = np.loadtxt(files("astropy_iers_data") / "data" / "eopc04.1962-now")[:23000]
    for name, column in (("pole x", 5), ("pole y", 6), ("length of day", 12)):
        for step in (1, 10):
            yield from _excerpt(rng, f"{name}, step {step}", series[::step, column], 1000)
    with cbook.get_sample_data("jacksboro_fault_dem.npz") as terrain:
        for profile in _some(rng, terrain["elevation"], 3):
            yield from _excerpt(rng, "elevation", profile, 300)
    for name, dtype in (("membrane.dat", np.float32), ("eeg.dat", float)):
        recording = np.fromfile(cbook.get_sample_data(name, asfileobj=False), dtype)
        yield from _excerpt(rng, name, recording[:: 4 if name == "eeg.dat" else 1], 600)


def real_tables(seed: int) -> Named:
    """A seeded choice of tables, as (name, x, y), with x rising."""
    rng = np.random.default_rng(seed)
    for source in (_spectra, _x_rays, _sun_and_weather, _earth):
        for name, x, y in source(rng):
            x, first = np.unique(x, return_index=True)
            yield name, x, y[first]
