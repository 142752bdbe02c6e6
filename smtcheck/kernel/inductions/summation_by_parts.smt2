; Summation by parts. If u(N+1) = 0 then, summing over j = 1..N,
;
;     sum w(j) (u(j) - u(j+1))  =  w(0) u(1) + sum (w(j) - w(j-1)) u(j).
;
; By induction on k, where left(k) and right(k) are the two sums over j = 1..k.
;
; Every check-sat must answer unsat.
(set-logic QF_UFNIA)
(declare-fun u (Int) Int)
(declare-fun w (Int) Int)
(declare-fun left (Int) Int)
(declare-fun right (Int) Int)
(declare-const N Int)
(declare-const k Int)

(define-fun sums-start () Bool (and (= (left 0) 0) (= (right 0) 0)))
(define-fun sums-grow ((j Int)) Bool
  (and (= (left j) (+ (left (- j 1)) (* (w j) (- (u j) (u (+ j 1))))))
       (= (right j) (+ (right (- j 1)) (* (- (w j) (w (- j 1))) (u j))))))
(define-fun invariant ((j Int)) Bool
  (= (left j) (- (+ (* (w 0) (u 1)) (right j)) (* (w j) (u (+ j 1))))))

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
(assert (not (invariant k)))
(check-sat)
(pop 1)

(push 1)
(echo "conclusion")
(assert (invariant N))
(assert (= (u (+ N 1)) 0))
(assert (not (= (left N) (+ (* (w 0) (u 1)) (right N)))))
(check-sat)
(pop 1)
