"""Try an answer and report what it did. This code runs in the student's own process."""
