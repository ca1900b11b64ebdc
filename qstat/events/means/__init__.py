"""Mean numbers of hadrons, by quadrature. It runs the effects, and knows none of them."""
