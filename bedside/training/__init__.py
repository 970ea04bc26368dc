"""Rebuilding the shipped models. Only this package may import torch or scikit-learn."""
