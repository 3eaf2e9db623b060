"""Test functions that are given by a formula in any dimension."""
