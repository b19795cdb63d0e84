"""The memory that a fit needs, so that a mesh too large for it is refused at once."""

from bisect import bisect_right
from dataclasses import dataclass

from cpue_lib.errors import refuse
from cpue_lib.spec.model import Model
from cpue_lib.survey.labels import combine
from cpue_lib.survey.result import Survey

MOST_BYTES = 6e9
_BLOCKS = 8  # dense matrices that the search holds at once, for each field


@dataclass(frozen=True)
class Room:
    fields: int
    intercepts: int  # random ones, in the component that has most

    @classmethod
    def of(cls, model: Model, yearly: str, survey: Survey) -> "Room":
        def levels(term: tuple[str, ...]) -> int:
            return int(combine([survey.variables[name].codes for name in term]).max()) + 1

        intercepts = max(sum(map(levels, model.random_effects.of(name))) for name in model.components)
        return cls(1 if yearly == "none" else 1 + len(survey.years), intercepts)

    def bytes_for(self, vertices: int) -> int:
        """Each field is a dense block. So is the smaller of fields and intercepts, and their link."""
        size = vertices * self.fields
        border = min(size, self.intercepts)
        return 8 * _BLOCKS * (size * vertices + border * (size + self.intercepts) // 2 + border**2)

    @property
    def most_vertices(self) -> int:
        return bisect_right(range(1, 100_000), MOST_BYTES, key=self.bytes_for)

    def require(self, vertices: int, place: str) -> None:
        if vertices <= self.most_vertices:
            return
        cause = (
            f"the mesh is too large for memory: with {vertices:,} vertices or more, the fit would need "
            f"{self.bytes_for(vertices) / 1e9:,.1f} GB, over the limit of {MOST_BYTES / 1e9:g} GB"
        )
        remedy = f"Use {self.most_vertices:,} vertices at most (a larger 'mesh.spacing'), or 'yearly: none'."
        raise refuse(place, cause, remedy + " Fewer random effects help too." * bool(self.intercepts))
