"""The descent of a fit."""
