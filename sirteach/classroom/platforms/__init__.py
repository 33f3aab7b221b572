"""The files that carry marks and feedback back to Canvas and to Moodle."""
