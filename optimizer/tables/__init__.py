"""Tables as people have them: any encoding, separator, workbook or archive, with the header found.

table = read_tables(file)[0]
speed_ms = table.require("wind speed", "velocidad").numbers()
starts = table.times().instants("Europe/Madrid")
"""

from optimizer.tables.column import Column
from optimizer.tables.reading import read_table, read_tables
from optimizer.tables.table import Table
from optimizer.tables.times import Times
from optimizer.tables.words import mask_supply_codes, simplify

__all__ = ["Column", "Table", "Times", "mask_supply_codes", "read_table", "read_tables", "simplify"]
