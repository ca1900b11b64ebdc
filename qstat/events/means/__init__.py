"""Mean numbers and spectra of hadrons, by quadrature."""
