"""A grid of no known product, whose variables are told by their CF standard names, common names or the user."""

from data_catalog.readers import canonical
from data_catalog.readers.canonical_names import canonical_names, tower_names
from data_catalog.readers.data_file import DataFile
from data_catalog.readers.mapping.chosen_variables import choices_in
from data_catalog.readers.protocol import Reader


def recognises(file: DataFile) -> bool:
    """Say whether any of a file's variables can be given a canonical name."""
    is_mapped = any(column.names for column in choices_in(file, file.choices).values())
    return is_mapped or bool(canonical_names(file.dataset) or tower_names(file.dataset))


READER = Reader(recognises, canonical.read, follows_choices=True)
