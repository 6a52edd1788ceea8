; SMT-LIB 2.5 gives the parameters once for the whole group.
(declare-datatypes (A B) ((Couple (couple (left A) (right B)))))
(declare-const c (Couple Int Bool))
(assert (= c (couple 2 true)))
(check-sat)
(check-sat-assuming ((> (left c) 2)))
