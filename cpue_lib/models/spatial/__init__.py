"""Matérn fields on a mesh, as a block of the Laplace engine with a factorization of its own."""
