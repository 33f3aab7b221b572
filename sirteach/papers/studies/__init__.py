"""The five studies, a module for each."""
