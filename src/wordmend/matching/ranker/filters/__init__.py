"""The filters say what may not be corrected. The model weighs only what they let through. table.py lists them."""
