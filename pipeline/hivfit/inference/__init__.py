"""Least squares, the sampler and its diagnostics."""
