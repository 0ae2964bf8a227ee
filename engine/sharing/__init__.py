"""Which boilers should run, and at what load.

Heat and fuel are in MW here. A *load* is in its header's unit, which is MW unless the header was restated.
"""
