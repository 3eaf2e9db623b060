"""Configs in, counted runs out: solver adapters, the counter, the store and the command."""
