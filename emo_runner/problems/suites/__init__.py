"""The benchmark families, a file or folder for each."""
