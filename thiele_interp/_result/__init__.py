"""The fitted model: evaluating it, solving with it and storing it."""
