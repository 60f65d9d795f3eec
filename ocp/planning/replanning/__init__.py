"""A robot that plans again and again, round a person who does not give way."""
