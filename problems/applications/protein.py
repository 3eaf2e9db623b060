"""The AB model of a protein in the plane (Stillinger, Head-Gordon and Hirshfeld, 1993)."""

import numpy as np

from problems.base import Array, Function, require_dimension

SEQUENCE = "ABBABBABABBAB"  # The Fibonacci chain of 13. A is hydrophobic.
LOWEST_KNOWN = -3.2941  # Published to four decimals.


def protein(n: int) -> Function:
    require_dimension("protein", n, len(SEQUENCE) - 2)
    return folded(SEQUENCE, LOWEST_KNOWN)


def folded(sequence: str, minimum: float | None = None) -> Function:
    """The variables are the bend angles between the unit bonds."""
    kinds = np.array([1 if letter == "A" else -1 for letter in sequence])
    attraction = (1 + kinds + kinds[:, None] + 5 * np.outer(kinds, kinds)) / 8
    places = np.arange(len(kinds))
    bonded = np.where(np.abs(places - places[:, None]) < 2, np.inf, 0)

    def chain(x: Array) -> tuple[Array, Array, Array]:
        """Return the positions as complex numbers, their differences, and 1 / r²."""
        bonds = np.exp(1j * np.cumsum(x, axis=-1))
        first = np.broadcast_to([0j, 1], (*x.shape[:-1], 2))
        positions = np.cumsum(np.concatenate((first, bonds), axis=-1), axis=-1)
        apart = positions[..., :, None] - positions[..., None, :]
        return positions, apart, 1 / (apart.real**2 + apart.imag**2 + bonded)

    @np.errstate(all="ignore")
    def value(x: Array) -> Array:
        sixth = chain(x)[2] ** 3
        return (1 - np.cos(x)).sum(axis=-1) / 4 + 2 * (sixth * (sixth - attraction)).sum(
            axis=(-1, -2)
        )

    @np.errstate(all="ignore")
    def gradient(x: Array) -> Array:
        positions, apart, inverse = chain(x)
        sixth = inverse**3
        forces = ((24 * attraction - 48 * sixth) * sixth * inverse * apart).sum(axis=-1).conj()
        # A bend turns all later residues about its own.
        later = np.cumsum(np.array([forces * positions, forces])[..., :1:-1], axis=-1)[..., ::-1]
        return np.sin(x) / 4 - (later[0] - positions[..., 1:-1] * later[1]).imag

    return Function(value, gradient, minimum)
