; An ordinary SMT-LIB script that uses `cost`, from a rule file.
; test: run --theory prices.rules
(declare-const basket Real)
(assert (> (cost basket) (cost (+ basket 1.0))))
(check-sat)
