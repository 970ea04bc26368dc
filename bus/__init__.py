"""What every process agrees on: messages, topics, conditions and settings, and the two runtimes.

Imports nothing else of ours.
"""
