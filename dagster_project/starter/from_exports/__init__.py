"""`init --from`: work a data folder out from a bank's own exports. `draft.py` puts the parts together."""
