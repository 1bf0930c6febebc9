"""VTK objects and files, to and from trees and results."""
