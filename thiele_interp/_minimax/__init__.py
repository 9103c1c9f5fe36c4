"""Best rational approximation, with a certificate.

BRASIL moves the nodes of an interpolant until its error equioscillates (`levelling`, `relocation`),
sped up by Newton steps. Remez's algorithm (`exchange`) serves polynomials and sets with gaps, and
Lawson's (`lawson`) complex samples. `certificate` bounds the best error from below, by de la Vallee
Poussin's theorem. `solver` lists the order in which they are tried.
"""
