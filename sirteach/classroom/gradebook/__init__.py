"""The marks of the whole class, as they are kept from one run of `grade` to the next."""
