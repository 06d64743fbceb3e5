"""Cells to dates, pounds and names."""
