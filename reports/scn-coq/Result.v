(* The proof. Coq checks all of it, so only Statement.v need be read. *)
From Smtcheck Require Import Library.Links.
From Smtcheck Require Import Statement.

Definition rules1 := each 2 (fun a => each 2 (fun b => provided true ([a], [b]))).
Lemma listed1 x y : error1 x y -> once rules1 x y.
Proof. unfold error1, rules1. the_rules. Qed.

Definition rules2 := each 2 (fun a => provided true ([a], [])).
Lemma listed2 x y : error2 x y -> once rules2 x y.
Proof. unfold error2, rules2. the_rules. Qed.

Definition errors : list error := [Error error1 rules1 listed1; Error error2 rules2 listed2].
Definition channels : list channel := [[(0, 0, 1); (1, 1, 1)]]%nat.

Definition family1 := Family Symbol 1 0 [
  Check Signal (Some (Int 4)) None;
  Check (Mul Position Signal) (Some (Mul (Int 2) Length)) None;
  Check (Mul (Div (Mul Position (Add Position (Int 1))) 2) Signal) (Some (Mul (Int 2) (Pow Length 2))) None].

Definition reader_from_2 := Reader 0 0 1 false [
  Monitor family1 0 1 2 8 [
    Exclusion (-1) 0 0 (Total 0 (-1));
    Exclusion (-2) 0 0 (Total 0 (-1));
    Exclusion (-3) 0 0 (Total 0 (-1));
    Exclusion 0 1 0 (Moments [Row 1 (of_monomials [(1, 1%nat, 0%nat)]) 1 1 0] (Const 1) [[Const 1]]);
    Exclusion 0 1 1 (Moments [Row 1 (of_monomials [(1, 1%nat, 0%nat)]) 1 1 0; Row 2 (of_monomials [(3, 1%nat, 0%nat); (1, 2%nat, 0%nat)]) 1 1 0] (Const 2) [[(Const 2); (Const 0)]; [(Const (-2)); (Const 1)]]);
    Exclusion 0 2 0 (Moments [Row 1 (of_monomials [(1, 1%nat, 0%nat)]) 1 1 0] (Const 1) [[Const 1]]);
    Exclusion 1 0 0 (Total 0 0);
    Exclusion 2 0 0 (Total 0 0);
    Exclusion 3 0 0 (Total 0 0)]].

Definition table_from_2 : list row := [
  (false, [(0, 0, 0, 1); (0, 1, 0, 2); (0, 1, 1, 3); (1, 0, 0, 4); (1, 0, 1, 5); (1, 1, 1, 1)]);
  (false, [(0, 0, 0, 2); (1, 0, 0, 6); (1, 0, 1, 7)]);
  (false, [(1, 0, 0, 8); (1, 0, 1, 9); (1, 1, 1, 3)]);
  (false, [(0, 0, 0, 4); (0, 1, 0, 10); (0, 1, 1, 11)]);
  (false, [(0, 1, 0, 12); (0, 1, 1, 13); (1, 1, 1, 5)]);
  (false, [(0, 0, 0, 6); (1, 0, 1, 14)]);
  (false, [(0, 0, 0, 15); (0, 1, 0, 2); (1, 0, 1, 16); (1, 1, 0, 6); (1, 1, 1, 7)]);
  (false, [(0, 0, 0, 8); (0, 0, 1, 9); (0, 1, 1, 3); (1, 0, 0, 17); (1, 1, 1, 18)]);
  (false, [(1, 0, 0, 19); (1, 1, 1, 9)]);
  (false, [(0, 0, 0, 10); (0, 1, 1, 20)]);
  (false, [(0, 0, 0, 21); (0, 1, 1, 22); (1, 0, 0, 4); (1, 1, 0, 10); (1, 1, 1, 11)]);
  (false, [(0, 0, 0, 12); (0, 0, 1, 13); (0, 1, 0, 23); (1, 0, 1, 5); (1, 1, 1, 24)]);
  (false, [(0, 1, 0, 25); (1, 1, 1, 13)]);
  (false, [(0, 1, 0, 26); (1, 1, 1, 14)]);
  (false, [(0, 0, 0, 15); (1, 0, 1, 16)]);
  (false, [(0, 1, 0, 27); (0, 1, 1, 28); (1, 1, 1, 16)]);
  (false, [(0, 0, 0, 17); (0, 1, 0, 29); (0, 1, 1, 30)]);
  (false, [(1, 0, 0, 17); (1, 1, 1, 18)]);
  (false, [(0, 0, 0, 19); (0, 1, 1, 31)]);
  (false, [(1, 0, 0, 32); (1, 1, 1, 20)]);
  (false, [(0, 0, 0, 21); (0, 1, 1, 22)]);
  (false, [(1, 0, 0, 33); (1, 0, 1, 34); (1, 1, 1, 22)]);
  (false, [(0, 0, 0, 23); (1, 0, 0, 35); (1, 0, 1, 36)]);
  (false, [(0, 1, 0, 23); (1, 1, 1, 24)]);
  (false, [(0, 0, 0, 25); (1, 0, 1, 37)]);
  (false, [(0, 0, 0, 26); (0, 1, 0, 38); (1, 0, 1, 14); (1, 1, 1, 28)]);
  (false, [(0, 0, 0, 27); (0, 0, 1, 28); (1, 0, 1, 16)]);
  (false, [(0, 1, 0, 38); (1, 1, 1, 28)]);
  (false, [(0, 0, 0, 29); (0, 1, 1, 39)]);
  (false, [(1, 0, 0, 17); (1, 1, 0, 29); (1, 1, 1, 30)]);
  (false, [(0, 0, 0, 29); (0, 1, 1, 39); (1, 0, 0, 19); (1, 1, 1, 31)]);
  (false, [(0, 0, 0, 32); (0, 1, 1, 20); (1, 0, 0, 40); (1, 1, 1, 34)]);
  (false, [(0, 0, 0, 33); (0, 0, 1, 34); (0, 1, 1, 22)]);
  (false, [(1, 0, 0, 40); (1, 1, 1, 34)]);
  (false, [(0, 0, 0, 35); (1, 0, 1, 41)]);
  (false, [(0, 1, 0, 23); (1, 1, 0, 35); (1, 1, 1, 36)]);
  (false, [(0, 0, 0, 35); (0, 1, 0, 25); (1, 0, 1, 41); (1, 1, 1, 37)]);
  (false, [(0, 0, 0, 38); (1, 0, -2, 42); (1, 0, 0, 43); (1, 0, 1, 44)]);
  (false, [(1, 0, -2, 42); (1, 0, 0, 45); (1, 0, 1, 46); (1, 1, 1, 39)]);
  (false, [(0, 0, 0, 40); (0, 1, -2, 42); (0, 1, 0, 43); (0, 1, 1, 47)]);
  (false, [(0, 1, -2, 42); (0, 1, 0, 48); (0, 1, 1, 46); (1, 1, 1, 41)]);
  (false, [(-2, -2, -2, 49); (-2, -2, 0, 49); (-2, -2, 1, 49)]);
  (false, [(0, 0, -2, 42); (0, 0, 0, 43); (0, 0, 1, 46)]);
  (false, [(0, 1, 0, 38); (1, 1, -2, 42); (1, 1, 0, 43); (1, 1, 1, 44)]);
  (false, [(0, 0, -2, 42); (0, 0, 0, 45); (0, 0, 1, 46); (0, 1, 1, 39)]);
  (false, [(1, 1, -2, 42); (1, 1, 0, 43); (1, 1, 1, 46)]);
  (false, [(1, 0, 0, 40); (1, 1, -2, 42); (1, 1, 0, 43); (1, 1, 1, 47)]);
  (false, [(0, 0, -2, 42); (0, 0, 0, 48); (0, 0, 1, 46); (1, 0, 1, 41)]);
  (true, [])].

Lemma holds_from_2 n : 2 <= n -> holds_at n.
Proof.
  intros covered.
  refine (by_automaton 2 errors channels [] reader_from_2 table_from_2 3 (Onwards 2)
    n (in_code n) 2 _ covered _ _ _).
  - computed.
  - evidently.
  - intros r x [member _]. split; [apply member | not_constant member].
  - intros r x x' [_ <-] [_ same]. symmetry in same.
    apply Forall_cons; [apply Forall_cons; [check_number same 0%nat|]; apply Forall_cons; [check_number same 1%nat|]; apply Forall_cons; [check_number same 2%nat|]; apply Forall_nil|].
    apply Forall_nil.
Qed.

Theorem holds : claim.
Proof.
  exact holds_from_2.
Qed.

Print Assumptions holds.
