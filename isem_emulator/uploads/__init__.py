"""Alberta's and Ontario's upload files, as two more services, and what the two share."""
