; The moment rule for m = 0. If u(1..N) keeps one sign, and sum u(j) = 0, then u = 0.
;
; By induction on k, where total(k) is the sum over j = 1..k.
;
; Every check-sat must answer unsat.
(set-logic QF_UFNIA)
(declare-fun u (Int) Int)
(declare-fun total (Int) Int)
(declare-const upright Bool)
(declare-const N Int)
(declare-const k Int)
(declare-const i Int)

(define-fun signed ((value Int)) Int (ite upright value (- value)))
(define-fun total-grows ((j Int)) Bool (= (total j) (+ (total (- j 1)) (u j))))

; The sum keeps its sign, and is 0 only while u is. The position i is arbitrary, so this speaks of every position.
(define-fun one-signed ((j Int)) Bool
  (and (>= (signed (total j)) 0)
       (=> (and (= (total j) 0) (<= 1 i j)) (= (u i) 0))))

(push 1)
(echo "base")
(assert (= (total 0) 0))
(assert (not (one-signed 0)))
(check-sat)
(pop 1)

(push 1)
(echo "step")
(assert (one-signed (- k 1)))
(assert (total-grows k))
(assert (>= (signed (u k)) 0))
(assert (not (one-signed k)))
(check-sat)
(pop 1)

(push 1)
(echo "conclusion")
(assert (one-signed N))
(assert (= (total N) 0))
(assert (<= 1 i N))
(assert (not (= (u i) 0)))
(check-sat)
(pop 1)
