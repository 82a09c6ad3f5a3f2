"""The questions that users ask, of one fit or of many, and the results that answer them."""
