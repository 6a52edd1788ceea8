; The script meant its own `abs`, so the standard's must not refute it.
(declare-const x Int)
(declare-fun abs (Integer) Int)
(assert (= (abs x) (- 1)))
(check-sat)
