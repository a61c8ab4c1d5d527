"""From a document to a plan, and from a plan to sympy statements."""
