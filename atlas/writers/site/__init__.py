"""What `atlas site` writes, beside the frame of its report in `pdf/`."""
