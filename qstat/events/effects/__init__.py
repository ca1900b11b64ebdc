"""The optional physics, with a folder for each kind. pipeline.py calls their steps in order."""
