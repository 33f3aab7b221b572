"""The machinery behind the towns. You can read `Person` and `Town` without it."""
