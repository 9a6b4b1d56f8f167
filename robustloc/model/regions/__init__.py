"""Where the site may be. Each kind of part is one class, and `Allowed` is what several parts leave."""

from robustloc.model.regions.allowed import EMPTY, Allowed, parts_of
from robustloc.model.regions.area import Area
from robustloc.model.regions.ball import Ball
from robustloc.model.regions.box import Box
from robustloc.model.regions.outside import Outside
from robustloc.model.regions.polytope import Polytope
from robustloc.model.regions.region import Region
from robustloc.model.regions.sites import Sites

__all__ = ["EMPTY", "Allowed", "Area", "Ball", "Box", "Outside", "Polytope", "Region", "Sites", "parts_of"]
