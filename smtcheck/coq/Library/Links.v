(* Tactics that tie a statement's definitions to the data of its proof. They only unfold, split and compute. *)
From Smtcheck Require Export Library.Sums Library.Polynomials Library.Rules Library.Checks Library.Monitors
  Library.Pairs Library.Channels Library.Lists Library.Steps Library.Redundancy.

(* The kernel does the computation, once, when the proof ends. *)
Ltac computed := vm_cast_no_check (eq_refl true).

Ltac unpack_conjunctions := repeat match goal with H : _ /\ _ |- _ => destruct H end.
Ltac unpack := repeat match goal with H : exists _, _ |- _ => destruct H | H : _ /\ _ |- _ => destruct H end.

(* What a statement's rules do is among the listed rewritings. *)
Ltac one_rule :=
  let H := fresh in intro H;
  repeat match type of H with exists _, _ => let a := fresh in destruct H as [a H] end;
  repeat match type of H with
  | 0 <= ?a < _ /\ _ => let S := fresh in destruct H as [S H]; apply (once_each _ a _ _ _ S)
  end;
  unpack; subst;
  lazymatch goal with |- once (provided ?condition (?old, ?new)) _ _ => apply (once_provided condition old new) end;
  (reflexivity || assumption).

Ltac the_rules := lazymatch goal with |- _ \/ _ -> _ => apply once_either; [one_rule | the_rules] | _ => one_rule end.

(* Check number k of a statement has the same residue on two words whose residues are equal by H. *)
Ltac check_number H k := exact (f_equal (fun r => nth k r 0) H).

(* What follows from `member`, which says that a word is a codeword. *)
Ltac not_constant member := first [discriminate | intros _; apply member].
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
