"""Turning what a person types for "where?" into a latitude and longitude, with no outside service."""

from optimizer.places.coordinates import Coordinates, parse_coordinates
from optimizer.places.towns import CREDIT, Place, search_places

__all__ = ["CREDIT", "Coordinates", "Place", "parse_coordinates", "search_places"]
