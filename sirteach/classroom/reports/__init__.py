"""What grading writes: the gradebook, feedback pages, and files for Canvas and Moodle."""
