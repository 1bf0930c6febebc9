"""The summaries of an ensemble as charts and tables, for ParaView and for Matplotlib. Start at charts.py."""
