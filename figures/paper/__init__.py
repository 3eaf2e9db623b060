"""The paper's claims and its three figures."""
