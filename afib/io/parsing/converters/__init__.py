"""A script for each library that runs apart. Its `convert` yields named parts: text, arrays, or plain values.

A part called `refused.json` holds the word for a fault that the format's reader explains.
"""
