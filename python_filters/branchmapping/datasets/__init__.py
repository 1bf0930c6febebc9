"""VTK objects and files, to and from trees and results. Start at grouping.py."""
