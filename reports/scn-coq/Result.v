(* The proof. Coq checks all of it, so only Statement.v need be read. *)
From Smtcheck Require Import Library.Sums Library.Links Library.Polynomials Library.Search Library.Rules Library.Signals
  Library.Channels Library.Checks Library.Machines Library.Monitors Library.Pairs Library.Methods Library.Lists
  Statement.

Definition rules1 := each 2 (fun a => each 2 (fun b => provided true ([a], [b]))).
Lemma listed1 x y : error1 x y -> once rules1 x y.
Proof. unfold error1, rules1. the_rules. Qed.

Definition rules2 := each 2 (fun a => provided true ([a], [])).
Lemma listed2 x y : error2 x y -> once rules2 x y.
Proof. unfold error2, rules2. the_rules. Qed.

Definition errors : list error := [Error error1 rules1 listed1; Error error2 rules2 listed2].
Definition channels : list channel := [Throughout [Counted 0 0 1; Counted 1 1 1]].

Definition family1 := Family Symbol
  1 0 [
  as_congruence (Check Signal (Some (Int 4)) None);
  as_congruence (Check (Mul Position Signal) (Some (Mul (Int 2) Length)) None);
  as_congruence (Check (Mul (Div (Mul Position (Add Position (Int 1))) 2) Signal) (Some (Mul (Int 2) (Pow Length 2))) None)].

Definition reader_from_2 := Reader 0 1 1 1 [
  (0, using_method family1 (Tally 0 1 4));
  (0, using_method family1 (Profiles (Monitor 0 1 2 2 [
    Exclusion (-1) 0 0 (Total 0 (-1));
    Exclusion (-2) 0 0 (Total 0 (-1));
    Exclusion 0 1 0 (Moments [Row 1 (of_monomials [(1, 1%nat, 0%nat)]) 1 1 0] (Const 1) [[Const 1]]);
    Exclusion 0 1 1 (Moments [Row 1 (of_monomials [(1, 1%nat, 0%nat)]) 1 1 0; Row 2 (of_monomials [(3, 1%nat, 0%nat); (1, 2%nat, 0%nat)]) 1 1 0] (Const 2) [[(Const 2); (Const 0)]; [(Const (-2)); (Const 1)]]);
    Exclusion 0 2 0 (Moments [Row 1 (of_monomials [(1, 1%nat, 0%nat)]) 1 1 0] (Const 1) [[Const 1]]);
    Exclusion 1 0 0 (Total 0 0);
    Exclusion 2 0 0 (Total 0 0)])))].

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
  (false, [(0, 0, 0, 38); (1, 0, -4, 42); (1, 0, 0, 43); (1, 0, 1, 44)]);
  (false, [(1, 0, -4, 42); (1, 0, 0, 45); (1, 0, 1, 46); (1, 1, 1, 39)]);
  (false, [(0, 0, 0, 40); (0, 1, -4, 42); (0, 1, 0, 43); (0, 1, 1, 47)]);
  (false, [(0, 1, -4, 42); (0, 1, 0, 48); (0, 1, 1, 46); (1, 1, 1, 41)]);
  (false, [(-4, -4, -4, 49)]);
  (false, [(0, 0, -4, 42); (0, 0, 0, 43); (0, 0, 1, 46)]);
  (false, [(0, 1, 0, 38); (1, 1, -4, 42); (1, 1, 0, 43); (1, 1, 1, 44)]);
  (false, [(0, 0, -4, 42); (0, 0, 0, 45); (0, 0, 1, 46); (0, 1, 1, 39)]);
  (false, [(1, 1, -4, 42); (1, 1, 0, 43); (1, 1, 1, 46)]);
  (false, [(1, 0, 0, 40); (1, 1, -4, 42); (1, 1, 0, 43); (1, 1, 1, 47)]);
  (false, [(0, 0, -4, 42); (0, 0, 0, 48); (0, 0, 1, 46); (1, 0, 1, 41)]);
  (true, [])].

Lemma holds_from_2 n : 2 <= n -> holds_at n.
Proof.
  intros covered.
  refine (by_automaton 2 errors channels [] reader_from_2 table_from_2 3 n (in_code n) 2 _ ltac:(lia) (conj _ _)).
  - computed.
  - intros r x [member _]. apply member.
  - intros r x x' [member <-] [member' same]. symmetry in same.
    assert (word : Sums.is_word 2 n x) by apply member. assert (word' : Sums.is_word 2 n x') by apply member'.
    assert (by_family1 : agree n x x' family1).
    { apply Forall_cons; [refine (plain_check _ _ _ _ _ _ _ _ _); [computed | check_number same 0%nat]|].
      apply Forall_cons; [refine (plain_check _ _ _ _ _ _ _ _ _); [computed | check_number same 1%nat]|].
      apply Forall_cons; [refine (plain_check _ _ _ _ _ _ _ _ _); [computed | check_number same 2%nat]|].
      apply Forall_nil. }
    apply next_watcher. { refine (method_faithful (Onwards 2) _ _ n x x' _ covered _); [computed | exact by_family1]. }
    apply next_watcher. { refine (method_faithful (Onwards 2) _ _ n x x' _ covered _); [computed | exact by_family1]. }
    apply Forall_nil.
Qed.

Theorem holds : claim.
Proof.
  exact holds_from_2.
Qed.
