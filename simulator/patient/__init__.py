"""The synthetic patient: a script says what happens, the heart makes beats, and waves draw them."""
