"""The arguments and the data of a fit."""
