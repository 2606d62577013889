"""What a layout costs: its loads, cable types, outages and cost terms."""
