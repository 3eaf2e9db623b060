"""The least-squares quadratic through non-local gradients (Theorem 1 of the paper)."""

from nlqn.core.linalg import Design
from nlqn.core.space import Array


def fit_in_basis(offsets: Array, gradients: Array) -> tuple[Array, Array, Array]:
    """Return an orthogonal V, VᵀHV and b, for the symmetric H that minimizes Σ ‖H dⱼ + b − gⱼ‖².

    H is the paper's 2(A + Aᵀ). Where the samples leave it open, it has the least norm.
    """
    mean_offset = offsets.sum(axis=0) / len(offsets)
    mean_gradient = gradients.sum(axis=0) / len(offsets)
    design = Design(offsets - mean_offset)
    basis, hessian = design.basis, design.curvature(gradients - mean_gradient)
    return basis, hessian, mean_gradient - basis @ (hessian @ (mean_offset @ basis))
