"""Telling the kinds of weather file apart, by content."""

from optimizer.files import InputFile
from optimizer.weather.epw import read_epw
from optimizer.weather.record import Record


def read_record(file: InputFile) -> Record:
    return read_epw(file.name, file.data.decode("latin-1"))
