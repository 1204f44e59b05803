"""What a channel's value is: its quantity, its unit and its Modbus encoding."""
