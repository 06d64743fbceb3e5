"""Where in a sheet the header, the columns and the lines of data are."""
