"""Prices a link: each module turns one kind of evidence into odds, learnt from the series. Start at prices.py."""
