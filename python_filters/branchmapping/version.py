"""The release number, read by the build, the plugin and every output."""

__version__ = "0.1.0"
