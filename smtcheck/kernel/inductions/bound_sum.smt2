; The bound rule, second part. If |u(j)| <= b(j) for j = 1..N, then |sum c(j) u(j)| <= sum |c(j)| b(j). So if the
; right side is less than m, and m divides the left, then sum c(j) u(j) = 0.
;
; By induction on k, where total(k) and bound(k) are the two sums over j = 1..k. The kernel counts w(0) u(1) as one
; more term.
;
; Every check-sat must answer unsat.
(set-logic QF_UFNIA)
(declare-fun u (Int) Int)
(declare-fun b (Int) Int)
(declare-fun c (Int) Int)
(declare-fun total (Int) Int)
(declare-fun bound (Int) Int)
(declare-const N Int)
(declare-const k Int)
(declare-const m Int)
(declare-const quotient Int)

(define-fun sums-start () Bool (and (= (total 0) 0) (= (bound 0) 0)))
(define-fun sums-grow ((j Int)) Bool
  (and (= (total j) (+ (total (- j 1)) (* (c j) (u j))))
       (= (bound j) (+ (bound (- j 1)) (* (abs (c j)) (b j))))))
(define-fun invariant ((j Int)) Bool (<= (abs (total j)) (bound j)))

(push 1)
(echo "base")
(assert sums-start)
(assert (not (invariant 0)))
(check-sat)
(pop 1)

(push 1)
(echo "step")
(assert (invariant (- k 1)))
(assert (sums-grow k))
(assert (<= (abs (u k)) (b k)))
(assert (not (invariant k)))
(check-sat)
(pop 1)

(push 1)
(echo "conclusion")
(assert (invariant N))
(assert (< (bound N) m))
(assert (= (total N) (* m quotient)))
(assert (not (= (total N) 0)))
(check-sat)
(pop 1)
