"""The engine inside a user's Python program. It imports little, since every run of that pays."""
