"""What it takes to read the folders of earlier releases: a file per format."""
