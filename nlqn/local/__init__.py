"""Local descent, and the measurements at one point that it needs."""
