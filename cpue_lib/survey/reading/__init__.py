"""Files of every supported kind, read into one form: columns of text cells."""
