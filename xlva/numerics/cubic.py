"""Local cubic interpolation on uneven nodes, as columns and weights for sparse matrices."""

import numpy as np

from xlva.numerics.arrays import Array


def cubic_stencils(nodes: Array, points: Array, lowest: Array | int = 0) -> tuple[Array, Array]:
    """For each point, four columns (last axis) and their weights.

    No column is below `lowest`, where the function may have a kink. Past the last node the
    function is continued as a line.
    """
    first = np.clip(np.searchsorted(nodes, points) - 2, lowest, nodes.size - 4).astype(np.int32)
    scales = _lagrange_scales(nodes, 4)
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
    first, weights = lagrange_weights(nodes, points, width)
    return first[..., None] + np.arange(width), np.moveaxis(weights[0], 0, -1)


def lagrange_weights(
    nodes: Array, points: Array, width: int, has_slope: bool = False
) -> tuple[Array, Array]:
    """For each point, the first of the nearest `width` nodes. Then the weights that give the value
    there and perhaps the slope (first axis), on each of those nodes (second axis)."""
    first = np.clip(np.searchsorted(nodes, points) - width // 2, 0, nodes.size - width)
    gaps = [points - nodes[i:].take(first) for i in range(width)]
    weights = np.zeros((1 + has_slope, width, *first.shape))
    for i, scales in enumerate(_lagrange_scales(nodes, width).T):
        weights[0, i] = scales.take(first)
        for gap in gaps[:i] + gaps[i + 1 :]:
            if has_slope:  # The product rule
                weights[1, i] = weights[1, i] * gap + weights[0, i]
            weights[0, i] *= gap
    return first, weights


def _lagrange_scales(nodes: Array, width: int) -> Array:
    """What each Lagrange polynomial (columns) is multiplied by, for each place of the stencil."""
    windows = nodes[np.arange(nodes.size - width + 1)[:, None] + np.arange(width)]
    return 1 / (windows[:, :, None] - windows[:, None, :] + np.eye(width)).prod(axis=2)


def stretched(bend: float, end: float, spacing: float) -> Array:
    """Nodes from 0 to at least `end`: even below `bend`, and growing by `spacing` above it."""
    return bend * np.sinh(spacing * np.arange(max(np.arcsinh(end / bend) / spacing + 1, 4)))
