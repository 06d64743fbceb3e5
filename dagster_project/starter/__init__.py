"""A newcomer's start: the data folder, its templates and counties, and a trial reading of a file."""
