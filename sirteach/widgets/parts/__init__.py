"""What the widgets and the lecture screen are built from."""
