(* Tactics that tie a statement's definitions to the data of its proof. They only unfold, split and compute. *)
From Smtcheck Require Export Library.Sums.

(* The kernel does the computation, once, when the proof ends. *)
Ltac computed := vm_cast_no_check (eq_refl true).

Ltac unpack_conjunctions := repeat match goal with H : _ /\ _ |- _ => destruct H end.

(* Check number k of a statement has the same residue on two words whose residues are equal by H. *)
Ltac check_number H k := exact (f_equal (fun r => nth k r 0) H).

(* One of several tests that all succeed. *)
Definition former {a b} (H : a && b = true) := proj1 (andb_prop a b H).
Definition latter {a b} (H : a && b = true) := proj2 (andb_prop a b H).

(* A constraint that fixes a value makes any two codewords agree on it. *)
Lemma same_value {a a' c} : (a =? c) = true -> (a' =? c) = true -> a = a'.
Proof. intros. tests. lia. Qed.
Lemma same_multiple {k a a' c} : (k * a =? c) = true -> (k * a' =? c) = true -> (k =? 0) = false -> a = a'.
Proof. intros ? ? ?%Z.eqb_neq. tests. nia. Qed.

Ltac arithmetic := tests; Z.div_mod_to_equations; lia.

(* What follows from `member`, which says that a word is a codeword. *)
Ltac passes_tests member :=
  repeat lazymatch goal with |- _ && _ = true => apply andb_true_intro; split end;
  lazymatch goal with
  | |- true = true => reflexivity
  | |- variesb _ _ = true => apply variesb_spec; apply member
  | _ => apply member
  end.

(* Facts about words that are written out. *)
Ltac evidently :=
  lazymatch goal with
  | |- _ /\ _ => split; evidently
  | |- _ \/ _ => solve [left; evidently | right; evidently]
  | |- NoDup _ => first [apply NoDup_nil | apply NoDup_cons; [cbn [In]; intuition discriminate | evidently]]
  | |- Forall _ _ => repeat (constructor; [evidently|]); constructor
  | |- exists i : Z, 1 <= i < ?n /\ _ ?x i <> _ => apply (proj1 (variesb_spec n x)); vm_compute; reflexivity
  | |- _ = _ => vm_compute; reflexivity
  | |- _ < _ => vm_compute; reflexivity
  | |- _ > _ => vm_compute; reflexivity
  | |- _ <= _ => vm_compute; discriminate
  | |- _ >= _ => vm_compute; discriminate
  | |- _ <> _ => vm_compute; discriminate
  | |- True => exact I
  | |- _ => progress red; cbv beta zeta; evidently
  end.

Ltac evidently_not H :=
  lazymatch type of H with
  | _ /\ _ => let L := fresh in destruct H as [L H]; solve [evidently_not L | evidently_not H]
  | _ \/ _ => destruct H as [H|H]; evidently_not H
  | _ => vm_compute in H; solve [discriminate H | apply H; reflexivity | exact H]
  end.

(* Lengths are proved from the shortest up. *)
Lemma from_here (P : Z -> Prop) m : P m -> (forall n, m + 1 <= n -> P n) -> forall n, m <= n -> P n.
Proof. intros ? H n ?. destruct (Z.eq_dec n m) as [->|]; [easy | apply H; lia]. Qed.
