"""A bank's own districts: the file that lists them, their need, and their place in the network."""
