; No term has the form of the pattern until two classes have merged, once by a case and once by arithmetic.
(declare-fun f (Int) Int)
(declare-fun g (Int) Int)
(assert (forall ((n Int)) (! (= (f (g n)) n) :pattern ((f (g n))))))
(declare-const a Int)
(declare-const b Int)
(declare-const c Int)
(check-sat-assuming ((or (= a (g b)) (= a (g c))) (distinct (f a) b c)))
(check-sat-assuming ((<= a (g b)) (<= (g b) a) (distinct (f a) b)))
