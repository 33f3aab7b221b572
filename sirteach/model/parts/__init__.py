"""What a `Scenario` needs in order to check its arguments, and to say what it had to guess."""
