"""A test suite modelled on ANSI/AAMI EC13.

`table` lists the rows, and each row makes cases. A case has trials, each a stimulus with one of the
`checks`. `playing` puts the stimuli through the monitor, `suite` judges them, and `reports` and `page`
tell of it.
"""
