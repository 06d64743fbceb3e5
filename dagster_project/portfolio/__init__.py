"""Several food banks side by side: a folder of data folders, its database and its page."""
