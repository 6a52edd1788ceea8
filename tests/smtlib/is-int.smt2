; `is_int` needs the theory of integers, though no term is an integer.
(declare-const x Real)
(assert (is_int x))
(check-sat-assuming ((= x 0.5)))
(check-sat-assuming ((< 0.5 x 1.5)))
