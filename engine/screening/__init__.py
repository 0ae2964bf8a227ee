"""From raw readings to one trustworthy value per step, with a flag for each that was not."""
