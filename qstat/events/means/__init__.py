"""Mean numbers of hadrons, by quadrature and linear algebra."""
