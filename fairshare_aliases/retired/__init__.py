"""Released names that the product no longer uses. Only the tables in `moved/` lead here."""
