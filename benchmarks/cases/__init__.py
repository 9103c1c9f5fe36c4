"""Seeded functions and tables with their truth, for the benchmarks and the tests."""
