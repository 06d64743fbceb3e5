"""Suites of expectations: reading a data folder's own, and running any through Great Expectations."""
