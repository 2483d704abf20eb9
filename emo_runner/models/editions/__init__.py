"""What code was seen to use. Its stored values are trusted only while that stays the same."""
