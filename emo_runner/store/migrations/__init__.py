"""What it takes to read the folders of earlier releases: a file per format, and `adoption.py`,
which finds their runs of users' code. No stored run or record is ever rewritten."""
