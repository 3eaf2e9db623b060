"""Objectives with exact gradients. Each takes one point, shape (n,), or rows, shape (m, n)."""
