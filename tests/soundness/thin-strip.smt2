; Each sum has a few values to choose from, and its solutions lie billions of steps apart.
; test: run --timeout 60
(declare-const x Int)
(declare-const y Int)
(declare-const z Int)
(assert (< 105534825039 (- (* 7683932457 x) (* 5146307159 y)) 105534825042))
(assert (< (- 3248969230) (+ (* 2673902776 x) (* (- 498127726) (div x (- 4))) (* 76938726 (div z (- 4)))) (- 3248969227)))
(check-sat)
