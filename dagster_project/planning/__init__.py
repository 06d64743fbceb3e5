"""Questions put to the published history: the best plan, Algorithm 1, and sensitivity. Nothing is stored."""
