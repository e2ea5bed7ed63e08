"""The hand methods. Each carries out its own method and writes down the steps."""
