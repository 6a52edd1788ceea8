; Each has real solutions in every direction, so branching alone would never end.
(declare-const x Int)
(declare-const y Int)
(declare-const z Int)
(check-sat-assuming ((= (+ (* 6 x) (* 10 y)) (+ (* 14 z) 1))))
(check-sat-assuming ((<= 1 (- (* 3 x) (* 3 y)) 2)))
(check-sat-assuming ((= x (* 2 y)) (= x (+ (* 2 z) 1))))
(check-sat-assuming ((= (+ (* 6 x) (* 10 y) (* 15 z)) 1)))
