"""A multilayer edge filter on glass, at normal incidence, through characteristic matrices.

The formulas are the standard ones of thin-film optics (Macleod, Thin-Film Optical Filters).
"""

from typing import Any

import numpy as np

from problems.base import Array, Function

HIGH_INDEX, LOW_INDEX, GLASS_INDEX = 2.35, 1.46, 1.52
WAVELENGTHS = np.concatenate((np.linspace(400, 530, 16), np.linspace(570, 700, 16)))  # nm
WANTED_REFLECTANCE = (WAVELENGTHS < 550).astype(float)  # Reflect blue, pass red.


class Stack:
    """The fields in a stack whose thicknesses are in nm. Layer 0, of high index, faces the air."""

    def __init__(self, thicknesses: Array) -> None:
        layers = thicknesses.shape[-1]
        self.indices = np.resize([HIGH_INDEX, LOW_INDEX], layers)
        index = self.indices.reshape(layers, *[1] * thicknesses.ndim)
        self.wavenumbers = 2 * np.pi * index / WAVELENGTHS
        phases = self.wavenumbers * thicknesses.T[..., None]
        sines = 1j * np.sin(phases)
        # A layer's matrix is [[cos, upper], [lower, cos]].
        self.cos, self.upper, self.lower = np.cos(phases) + 0j, sines / index, sines * index

        e, h = np.ones_like(sines[0]), np.full_like(sines[0], GLASS_INDEX)
        fields = []
        for cos, upper, lower in zip(*self._from_glass(), strict=True):
            e, h = cos * e + upper * h, lower * e + cos * h
            fields.append((e, h))
        self.fields = fields[::-1]  # At each layer's outer face.
        self.amplitude = (e - h) / (e + h)
        self.reflectance = self.amplitude.real**2 + self.amplitude.imag**2

    def _from_glass(self) -> tuple[Any, Any, Any]:
        return self.cos[::-1], self.upper[::-1], self.lower[::-1]

    def reflectance_gradient(self) -> Array:
        """Return dR/d(thickness), shape (layers, ..., wavelengths).

        The adjoint field is the row ∂r/∂(E, H) carried inward through the matrices. As they have
        determinant 1, it is 2 (H, −E) / (E₀ + H₀)² at every face, and needs no second pass.
        """
        e, h = np.array(self.fields).swapaxes(0, 1)
        index = self.indices.reshape(-1, *[1] * (e.ndim - 1))
        # A thicker layer changes (E, H) at its outer face by i k (H / index, index E).
        change = 2j * self.wavenumbers * (h * h / index - index * e * e) / (e[0] + h[0]) ** 2
        return 2 * (self.amplitude.conj() * change).real


def coating(n: int) -> Function:
    """The mean squared error of the reflectance, in percent², of n layers. Minimum unknown."""
    weight = 100**2 / len(WAVELENGTHS)

    def value(x: Array) -> Array:
        return weight * ((Stack(x).reflectance - WANTED_REFLECTANCE) ** 2).sum(axis=-1)

    def gradient(x: Array) -> Array:
        stack = Stack(x)
        error = stack.reflectance - WANTED_REFLECTANCE
        return 2 * weight * (error * stack.reflectance_gradient()).sum(axis=-1).T

    return Function(value, gradient)
