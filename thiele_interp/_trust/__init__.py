"""Whether to trust a fit: the errors allowed, those reached, and its poles."""
