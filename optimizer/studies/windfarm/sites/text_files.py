"""Small files of structured text, in any usual encoding."""

from optimizer.errors import InputError
from optimizer.files import InputFile
from optimizer.tables.encoding import NotATable, to_utf8
from optimizer.text import _


def text_of(file: InputFile, max_megabytes: int) -> str:
    if len(file.data) > max_megabytes * 1e6:
        raise InputError(_("{name} is larger than {limit} MB. Simplify it.", name=file.name, limit=max_megabytes))
    try:
        return to_utf8(file).decode(errors="replace")
    except NotATable:
        raise InputError(_("{name} is not a text file. Check that it is the right one.", name=file.name)) from None
