"""What grading writes: the graded folder, with its sheets and pages."""
