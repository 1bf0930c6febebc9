"""What runs inside ParaView: loading the plugin, declaring the filters, and showing their colours."""
