"""A teacher's lab: its file, each student's fish, the hand-ins and their marks. Nothing here is a widget."""
