"""From a task to an NLP, and from its solution to an audited trajectory."""
