; The stand-in for a foreign term is no string of the script.
; test: run --theory string-stand-in.rules
(declare-fun name (Int) String)
(assert (distinct (flip "a") (flip (name 0))))
(check-sat)
