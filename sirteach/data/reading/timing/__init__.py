"""When each row of a table happened, and how long a period it stands for."""
