"""One continued fraction: growing it, and finding its roots and integrals."""
