"""Draws with Matplotlib what the presenters describe.

render.py    the picture that `--plot` writes, which sheet.py lays out
scene.py     what a map shows
maps/        a map in one, two or three dimensions
panels/      bars and curves
style.py     colours, symbols, axes and legends
windows.py   which part of the plane a map and its zoomed view show
"""
