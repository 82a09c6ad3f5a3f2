"""What the user chooses beside the data and the curve, and what becomes of every choice when something changes."""
