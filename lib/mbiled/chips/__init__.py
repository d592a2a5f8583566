"""One file for each datasheet, over the code that its family shares."""
