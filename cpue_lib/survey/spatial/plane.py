"""From longitude and latitude to a plane in km, and back.

The projection is Lambert's azimuthal equal-area, about the middle of the sets (Snyder 1987). Latitudes
first move from the WGS 84 ellipsoid to the sphere of equal area, so areas on the plane are true. A point at
the angle c from the middle lies 2R·sin(c/2) from it, in its true direction. Neither the date line nor a
pole is special.
"""

from dataclasses import dataclass, replace

import numpy as np

from cpue_lib.arrays import Floats

RADIUS = 6371.0072  # km, of the sphere with the ellipsoid's area
_TO_SPHERE = (-2.2392100e-3, 2.1307750e-6)  # the terms in sin 2φ and sin 4φ
_TO_ELLIPSOID = (2.2392090e-3, 2.8830840e-6)
_OF_SPHERE = 0.0012  # the most by which that sphere changes a distance, as a share
_CUBIC_FROM = 30  # distinct positions; with fewer, a user's plane is matched by a linear map


def _shifted(latitude: Floats, terms: tuple[float, float]) -> Floats:
    return np.asarray(latitude + terms[0] * np.sin(2 * latitude) + terms[1] * np.sin(4 * latitude))


def _directions(degrees: Floats) -> Floats:
    longitude, latitude = np.radians(degrees).T
    latitude = _shifted(latitude, _TO_SPHERE)
    flat = np.cos(latitude)
    return np.column_stack([flat * np.cos(longitude), flat * np.sin(longitude), np.sin(latitude)])


def _degrees(directions: Floats) -> Floats:
    x, y, z = directions.T
    latitude = _shifted(np.arctan2(z, np.hypot(x, y)), _TO_ELLIPSOID)
    return np.degrees(np.column_stack([np.arctan2(y, x), latitude]))


@dataclass(frozen=True)
class Warp:
    """A polynomial map from one plane to another, fitted by least squares."""

    centre: Floats
    scale: float
    coefficients: Floats

    @classmethod
    def between(cls, source: Floats, target: Floats) -> "Warp":
        centre = source.mean(axis=0)
        scale = float(np.abs(source - centre).max()) or 1.0
        terms = _powers((source - centre) / scale)
        linear = np.linalg.lstsq(terms[:, :3], target)[0]
        coefficients = np.vstack([linear, np.zeros((terms.shape[1] - 3, 2))])
        if len(np.unique(source, axis=0)) >= _CUBIC_FROM:
            coefficients += np.linalg.lstsq(terms, target - terms @ coefficients, rcond=1e-3)[0]
        return cls(centre, scale, coefficients)

    def of(self, points: Floats) -> Floats:
        return np.asarray(_powers((points - self.centre) / self.scale) @ self.coefficients)


def _powers(points: Floats) -> Floats:
    """The terms of a cubic. Far outside the sets, where it would run wild, it goes on as a linear map."""
    x, y = np.clip(points, -1.5, 1.5).T
    curved = [x ** (degree - power) * y**power for degree in (2, 3) for power in range(degree + 1)]
    return np.column_stack([np.ones(len(points)), points, *curved])


@dataclass(frozen=True)
class Plane:
    """The projection about a point. Where users give x and y, two warps lead to their plane and back."""

    longitude: float
    latitude: float
    to_given: Warp | None = None
    from_given: Warp | None = None

    @classmethod
    def about(cls, degrees: Floats) -> "Plane":
        """Centred on the points' mean direction, to a tenth of a degree."""
        longitude, latitude = np.round(_degrees(_directions(degrees).mean(axis=0)[None])[0], 1)
        return cls(float(longitude), float(latitude))

    def matched(self, degrees: Floats, given: Floats) -> "Plane":
        own = self.km(degrees)
        return replace(self, to_given=Warp.between(own, given), from_given=Warp.between(given, own))

    def _axes(self) -> Floats:
        """East, north and up at the centre."""
        up = _directions(np.array([[self.longitude, self.latitude]]))[0]
        longitude = np.radians(self.longitude)
        east = np.array([-np.sin(longitude), np.cos(longitude), 0])
        return np.array([east, np.cross(up, east), up])

    def km(self, degrees: Floats) -> Floats:
        local = _directions(degrees) @ self._axes().T
        own = RADIUS * local[:, :2] * np.sqrt(2 / np.maximum(1 + local[:, 2:], 1e-12))
        return self.to_given.of(own) if self.to_given else own

    def degrees(self, km: Floats) -> Floats:
        """Longitude from −180 to 180, and latitude."""
        own = (self.from_given.of(km) if self.from_given else km) / RADIUS
        half_chord = np.minimum((own**2).sum(axis=1, keepdims=True) / 4, 1)  # sin²(c/2)
        return _degrees(np.hstack([own * np.sqrt(1 - half_chord), 1 - 2 * half_chord]) @ self._axes())

    def unwrapped(self, degrees: Floats) -> Floats:
        """The same points, with longitudes within half a turn of the centre's."""
        longitude = (degrees[:, 0] - self.longitude + 180) % 360 - 180 + self.longitude
        return np.column_stack([longitude, degrees[:, 1]])

    def distortion(self, degrees: Floats) -> Floats:
        """The share by which a short distance at each point can be off: 1/cos(c/2) − 1, and the sphere's."""
        cosine = _directions(degrees) @ self._axes()[2]
        return np.asarray(np.sqrt(2 / np.maximum(1 + cosine, 1e-12)) - 1 + _OF_SPHERE)
