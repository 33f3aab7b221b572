"""The derivations. They need sympy, which is slow to load, so they wait until one is asked for."""
