"""Hydra configs. This file lets an installed wheel find them as a package."""
