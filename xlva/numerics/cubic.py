"""Local cubic interpolation on uneven nodes, as columns and weights for sparse matrices."""

import numpy as np

from xlva.numerics.arrays import Array


def cubic_stencils(nodes: Array, points: Array, lowest: Array | int = 0) -> tuple[Array, Array]:
    """For each point, four columns (last axis) and their weights.

    No column is below `lowest`, where the function may have a kink. Past the last node the
    function is continued as a line.
    """
    first = np.clip(np.searchsorted(nodes, points) - 2, lowest, nodes.size - 4).astype(np.int32)
    # What each of the four Lagrange polynomials is divided by, for each place of the stencil.
    windows = np.lib.stride_tricks.sliding_window_view(nodes, 4)
    scales = 1 / (windows[:, :, None] - windows[:, None, :] + np.eye(4)).prod(axis=2)
    inside = np.minimum(points, nodes[-1])
    a, b, c, d = (inside - nodes[i:].take(first) for i in range(4))
    ab, cd = a * b, c * d
    weights = np.stack([b * cd, a * cd, ab * d, ab * c], axis=-1) * scales[first]
    beyond = (points - inside) / (nodes[-1] - nodes[-2])
    weights[..., 2] -= beyond
    weights[..., 3] += beyond
    return first[..., None] + np.arange(4, dtype=np.int32), weights


def lagrange_stencils(nodes: Array, points: Array, width: int = 4) -> tuple[Array, Array]:
    """For each point, the nearest `width` nodes (last axis), or all if fewer, and their weights."""
    width = min(width, nodes.size)
    first = np.clip(np.searchsorted(nodes, points) - width // 2, 0, nodes.size - width)
    columns = first[..., None] + np.arange(width)
    near, others = nodes[columns], ~np.eye(width, dtype=bool)
    gaps = np.where(others, near[..., None] - near[..., None, :], 1)
    return columns, np.where(others, (points[..., None] - near)[..., None, :] / gaps, 1).prod(-1)


def cubic_slopes(near: Array, points: Array) -> Array:
    """The weights on four nodes (last axis) that give the cubic's slope at each point."""
    weights = np.empty(near.shape)
    for i in range(4):
        others = np.delete(near, i, axis=-1)
        a, b, c = np.moveaxis(points[..., None] - others, -1, 0)
        weights[..., i] = (a * b + a * c + b * c) / (near[..., i, None] - others).prod(axis=-1)
    return weights


def stretched(bend: float, end: float, spacing: float) -> Array:
    """Nodes from 0 to at least `end`: even below `bend`, and growing by `spacing` above it."""
    return bend * np.sinh(spacing * np.arange(max(np.arcsinh(end / bend) / spacing + 1, 4)))
