(* One deletion and one substitution, list size two. Theorem 1, No three codewords share a received word. *)
Require Import List ZArith Bool. Import ListNotations. Open Scope Z_scope.

(* The number of items in a list. Z is the integers. *)
Definition size {A} (l : list A) : Z := Z.of_nat (length l).

(* A word of length n is a list of n symbols, each from 0 to 1. *)
Definition is_word (n : Z) (x : list Z) := size x = n /\ Forall (fun a => 0 <= a < 2) x.

(* x.[i] is symbol number i of x, counted from 1. Outside the word it is 0. *)
Definition entry (x : list Z) (i : Z) := if i <? 1 then 0 else nth (Z.to_nat (i - 1)) x 0.
Local Notation "x .[ i ]" := (entry x i) (at level 1, format "x .[ i ]").

(* The integers from a to b. *)
Definition range (a b : Z) := map (fun k => a + Z.of_nat k) (seq 0 (Z.to_nat (b - a + 1))).

(* The sum of f(i) for i from a to b. *)
Definition sum (a b : Z) (f : Z -> Z) := fold_right Z.add 0 (map f (range a b)).

(* The checksum C0. *)
Definition check1 (n : Z) (x : list Z) := sum 1 n (fun i => x.[i]).

(* The checksum C1. *)
Definition check2 (n : Z) (x : list Z) := sum 1 n (fun i => i * x.[i]).

(* The checksum C2. *)
Definition check3 (n : Z) (x : list Z) := sum 1 n (fun i => i * (i + 1) / 2 * x.[i]).

(* The residues of a word. There is one code for each choice of them. *)
Definition residues (n : Z) (x : list Z) : list Z :=
  [check1 n x mod 4; check2 n x mod (2 * n); check3 n x mod (2 * n ^ 2)].

(* A codeword is a word of length n that is not constant. *)
Definition codeword (n : Z) (x : list Z) := is_word n x /\ (exists i, 1 <= i < n /\ x.[i] <> x.[i + 1]).

(* x lies in the code of length n that has the residues r. *)
Definition in_code (n : Z) (r x : list Z) := codeword n x /\ residues n x = r.

(* A substitution, `a -> b`, turns x into y. The sign ++ joins words. *)
Definition error1 (x y : list Z) := exists u v a b, 0 <= a < 2 /\ 0 <= b < 2 /\ x = u ++ [a] ++ v /\ y = u ++ [b] ++ v.

(* A deletion, `a ->`, turns x into y. *)
Definition error2 (x y : list Z) := exists u v a, 0 <= a < 2 /\ x = u ++ [a] ++ v /\ y = u ++ v.

(* k errors, one after another, turn x into y. S j stands for j + 1. *)
Fixpoint times (k : nat) (error : list Z -> list Z -> Prop) (x y : list Z) : Prop :=
  match k with O => x = y | S j => exists z, error x z /\ times j error z y end.

(* At least a and at most b errors turn x into y. *)
Definition between (a b : nat) error x y := exists k, (a <= k <= b)%nat /\ times k error x y.

(* y may be received when x is sent: after a substitution at most once, then a deletion. *)
Definition received (x y : list Z) := exists z1, between 0 1 error1 x z1 /\ between 1 1 error2 z1 y.

(* A list xs of distinct words of one code, all of which may be received as y, has size at most 2. *)
Definition holds_at (n : Z) :=
  forall r y xs, NoDup xs -> (forall x, In x xs -> in_code n r x /\ received x y) -> size xs <= 2.

(* The claim is that this is so for every length from 2 on. *)
Definition claim : Prop := forall n, 2 <= n -> holds_at n.
