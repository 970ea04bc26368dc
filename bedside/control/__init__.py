"""The main process of a run, live or virtual: it keeps the services alive, does the faults, and watches."""
