"""Adapters to public test sets. Each imports its package when it is used."""
