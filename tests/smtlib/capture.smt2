; The parameters in a model do not hide a constructor.
(declare-datatype E ((x!0) (x!!0)))
(declare-fun flip (E) E)
(assert (and (= (flip x!0) x!!0) (= (flip x!!0) x!0)))
(check-sat)
(get-model)
