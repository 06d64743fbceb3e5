"""Facilities, counties and places: their files, coordinates and outlines."""
