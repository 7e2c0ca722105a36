"""The numbers of the reproduction, and the rules that judge them."""
