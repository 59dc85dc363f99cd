"""One estimator for every method: which material, and which small errors, explain the readings?

It knows a material's ε and μ at each frequency, and nothing of how they were measured.
"""
