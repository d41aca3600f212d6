"""Meter files to a consumption curve, and a curve or a bill's figures to one reference year."""

from optimizer.meter.consumption import Consumption
from optimizer.meter.curve import Curve
from optimizer.meter.reading import read_curve
from optimizer.meter.report import preview
from optimizer.meter.year import Coverage, ReferenceYear, reference_year

__all__ = ["Consumption", "Coverage", "Curve", "ReferenceYear", "preview", "read_curve", "reference_year"]
