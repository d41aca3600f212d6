"""Web forms generated from a study's sections, so that each input is declared only once."""
