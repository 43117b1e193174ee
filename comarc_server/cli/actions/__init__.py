"""What the longer commands do, and what they tell the librarian about it."""
