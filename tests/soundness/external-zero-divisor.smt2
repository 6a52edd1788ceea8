; A solver in another process has a division by zero of its own, which must agree with ours.
; needs: z3
; test: run --oracle Int=z3
(declare-const x Int)
(declare-const y Int)
(assert (= y 0))
(assert (= (div x y) 3))
(check-sat)
(get-value ((div x 0)))
(assert (distinct (mod x 0) (mod x y)))
(check-sat)
