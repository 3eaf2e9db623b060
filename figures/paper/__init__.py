"""The paper's claims and its figures."""
