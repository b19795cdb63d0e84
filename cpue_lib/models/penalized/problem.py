"""What the engine fits: η = Xβ + Zu + offset for each linear predictor, with u ~ Normal(0, Q⁻¹)."""

from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise

import numpy as np

from cpue_lib.arrays import Floats, Mask
from cpue_lib.models.algebra import Matrix
from cpue_lib.models.families.likelihood import Likelihood
from cpue_lib.models.penalized.blocks import Block, Prior
from cpue_lib.models.penalized.products import Columns


def consecutive(sizes: Sequence[int]) -> list[slice]:
    return [slice(first, end) for first, end in pairwise(accumulate(sizes, initial=0))]


class Problem:
    """The *parts* are each predictor's X, then each block's Z. The coefficients follow their order.

    The *parameters* are those of each block, then the family's.
    A restricted fit (REML) integrates over β as well as over u.
    """

    def __init__(
        self,
        likelihood: Likelihood,
        fixed: Sequence[Matrix],
        offsets: Sequence[Floats],
        blocks: Sequence[Block] = (),
        restricted: bool = False,
    ) -> None:
        self.likelihood, self.blocks, self.restricted = likelihood, tuple(blocks), restricted
        self.offsets = np.array(offsets)
        self.parts = [Columns(x, predictor) for predictor, x in enumerate(fixed)]
        self.parts += [Columns(block.columns, block.predictor) for block in blocks]
        self.slices = consecutive([part.size for part in self.parts])
        self.fixed_parts, self.block_parts = range(len(fixed)), range(len(fixed), len(self.parts))
        self.fixed_size, self.size = self.slices[len(fixed) - 1].stop, self.slices[-1].stop
        owners: list[Block | Likelihood] = [*blocks, likelihood]
        self.parameter_slices = consecutive([len(owner.start) for owner in owners])
        self.bounds = np.concatenate([owner.bounds for owner in owners])
        self.start = np.clip(np.concatenate([owner.start for owner in owners]), *self.bounds.T)

    def begin_at(self, parameters: Floats, held: Mask) -> None:
        """Start the search at these parameters, and keep the held ones there."""
        self.start = np.where(held, parameters, np.clip(parameters, *self.bounds.T))
        self.bounds = np.where(held[:, None], parameters[:, None], self.bounds)

    def of_blocks(self, numbers: Iterable[int]) -> Mask:
        """Which parameters are those of these blocks."""
        own = np.zeros(len(self.start), bool)
        for number in numbers:
            own[self.parameter_slices[number]] = True
        return own

    def priors(self, parameters: Floats) -> dict[int, Prior]:
        """Each block's prior, by its part."""
        own = zip(self.block_parts, self.blocks, self.parameter_slices, strict=False)
        return {part: block.prior(parameters[where]) for part, block, where in own}

    def times(self, coefficients: Floats) -> Floats:
        """Xβ + Zu: one row for each predictor."""
        eta = np.zeros(self.offsets.shape)
        for part, where in zip(self.parts, self.slices, strict=True):
            if coefficients[where].any():
                eta[part.predictor] += part.matrix @ coefficients[where]
        return eta

    def transposed_times(self, values: Floats) -> Floats:
        """[X Z]′v, for one row of values for each predictor."""
        return np.concatenate([part.transposed @ values[part.predictor] for part in self.parts])
