"""Tables: each is built once as data, and then written for every format."""
