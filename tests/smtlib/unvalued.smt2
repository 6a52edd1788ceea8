; test: run --theory unvalued.rules
; Only a complete theory can say that a value extends to a model.
(declare-const a Int)
(assert (ite (< 0 1) (= a 3) (= (rise a) 1)))
(check-sat)
(get-value ((+ (rise a) 1)))
(get-value (a (ite (= a 3) 4 (rise a))))
