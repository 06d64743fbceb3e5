"""Measures a month against the bank's earlier ones. The suites in `expectations/` judge what is measured."""
