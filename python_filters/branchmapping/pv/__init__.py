"""What runs inside ParaView: loading the plugin, declaring the filters, showing them. Start at proxies.py."""
