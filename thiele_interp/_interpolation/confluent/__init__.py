"""Derivative data: the greedy fraction with repeated nodes, for Hermite and Padé problems."""
