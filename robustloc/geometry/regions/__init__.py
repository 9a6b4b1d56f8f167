"""Where the site may be. Each kind of part is one class, and `Allowed` is what several parts leave."""

from robustloc.geometry.regions.allowed import EMPTY, Allowed, validate_parts
from robustloc.geometry.regions.area import Area
from robustloc.geometry.regions.ball import Ball
from robustloc.geometry.regions.box import Box
from robustloc.geometry.regions.outside import Outside
from robustloc.geometry.regions.polytope import Polytope
from robustloc.geometry.regions.region import Region
from robustloc.geometry.regions.sites import Sites

__all__ = ["EMPTY", "Allowed", "Area", "Ball", "Box", "Outside", "Polytope", "Region", "Sites", "validate_parts"]
