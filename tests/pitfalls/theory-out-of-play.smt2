; test: run --theory absurd-theory.rules
; A theory that only a popped scope brought into play says nothing afterwards.
(declare-const x Int)
(assert (> x 0))
(push) (pop)
(check-sat)
(push) (assert (= (p 0) 1)) (check-sat) (pop)
(check-sat)
