"""Numbers, regions and findings in a manager's words."""
