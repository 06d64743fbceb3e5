"""Compiling a Pyomo model, and the HiGHS and CBC back ends."""
