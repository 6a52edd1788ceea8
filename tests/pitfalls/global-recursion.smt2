; The name of a global recursive function outlives its axiom, so a model proves nothing.
(set-option :global-declarations true)
(push 1)
(define-fun-rec f ((x Int)) Int (ite (<= x 0) 0 (f (- x 1))))
(pop 1)
(assert (= (f 0) 1))
(check-sat)
