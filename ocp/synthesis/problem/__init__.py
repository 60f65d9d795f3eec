"""How a task is stated: its mesh, its terms, and what a term can see."""
