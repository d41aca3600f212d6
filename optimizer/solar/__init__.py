"""Weather and an orientation -> the hourly yield of a kilowatt-peak."""

from optimizer.solar.sky import Sky, prepare_sky
from optimizer.solar.yields import plane_yields

__all__ = ["Sky", "plane_yields", "prepare_sky"]
