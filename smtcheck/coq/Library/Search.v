(* Exploring every state that a finite automaton can reach. *)
Require Import MSetPositive.
From Smtcheck Require Import Library.Sums.

(* A state is remembered as a string of bits. A writer puts a value in front of such a string, and can be read back. *)
Record writer A := Writer {
  write : A -> positive -> positive;
  reads_back : forall a b p r, write a p = write b r -> a = b /\ p = r }.
Arguments write {A}.

Fixpoint write_positive (a p : positive) : positive :=
  match a with xH => p~0 | xO a => (write_positive a p)~0~1 | xI a => (write_positive a p)~1~1 end%positive.

Lemma positive_back a : forall b p r, write_positive a p = write_positive b r -> a = b /\ p = r.
Proof. induction a; intros [b|b|] p r [= H]; try apply IHa in H as []; now subst. Qed.

Definition write_integer (a : Z) (p : positive) : positive :=
  match a with Z0 => p~0 | Zpos a => (write_positive a p)~0~1 | Zneg a => (write_positive a p)~1~1 end%positive.

Lemma integer_back a b p r : write_integer a p = write_integer b r -> a = b /\ p = r.
Proof. destruct a, b; intros [= H]; try apply positive_back in H as []; now subst. Qed.

Definition integer := Writer _ _ integer_back.

Lemma both_back {A B} (f : writer A) (g : writer B) (a b : A * B) p r :
  write f (fst a) (write g (snd a) p) = write f (fst b) (write g (snd b) r) -> a = b /\ p = r.
Proof. destruct a, b. cbn. intros [-> [-> ->]%reads_back]%reads_back. easy. Qed.

Definition both {A B} (f : writer A) (g : writer B) := Writer _ _ (both_back f g).

Definition write_list {A} (f : writer A) (l : list A) (p : positive) :=
  fold_right (fun a rest => xI (write f a rest)) (xO p) l.

Lemma list_back {A} (f : writer A) a : forall b p r, write_list f a p = write_list f b r -> a = b /\ p = r.
Proof. induction a; intros [|b] p r [= H]; [now subst|]. now apply reads_back in H as [-> [-> ->]%IHa]. Qed.

Definition many {A} (f : writer A) := Writer _ _ (list_back f).

Lemma spelt_back {A B} (f : writer B) (spell : A -> B) : (forall a b, spell a = spell b -> a = b) ->
  forall a b p r, write f (spell a) p = write f (spell b) r -> a = b /\ p = r.
Proof. intros H a b p r [?%H ?]%reads_back. easy. Qed.

Definition spelt {A B} (f : writer B) (spell : A -> B) H := Writer _ _ (spelt_back f spell H).
Lemma optional_back {A} (a b : option A) :
  match a with Some a => [a] | None => [] end = match b with Some b => [b] | None => [] end -> a = b.
Proof. destruct a, b; congruence. Qed.

Definition optional {A} (f : writer A) := spelt (many f) _ optional_back.

Lemma nothing_back (a b : unit) (p r : positive) : p = r -> a = b /\ p = r.
Proof. now destruct a, b. Qed.

Definition nothing := Writer _ (fun _ p => p) nothing_back.
Definition boolean := spelt integer Z.b2z Z.b2z_inj.
Definition natural := spelt integer Z.of_nat Nat2Z.inj.

Section Search.
  Context {A : Type} (w : writer A) (next : A -> list A) (good : A -> bool).

  Definition key s := write w s xH.

  (* The states that wait for a visit, and those met so far. *)
  Definition meet (s : A) (work : list A * PositiveSet.t) :=
    let k := key s in if PositiveSet.mem k (snd work) then work else (s :: fst work, PositiveSet.add k (snd work)).

  (* At most 2^depth visits. It gives up at a state that is not good. *)
  Fixpoint visit (depth : nat) (work : list A * PositiveSet.t) : option (list A * PositiveSet.t) :=
    match fst work, depth with
    | [], _ => Some work
    | s :: waiting, O => if good s then Some (fold_right meet (waiting, snd work) (next s)) else None
    | _, S depth => match visit depth work with Some work => visit depth work | None => None end
    end.

  Definition explore (starts : list A) : bool :=
    match visit 24 (fold_right meet ([], PositiveSet.empty) starts) with Some ([], _) => true | _ => false end.

  Let met (work : list A * PositiveSet.t) s := PositiveSet.In (key s) (snd work).
  Let orderly work := forall s, met work s -> In s (fst work) \/ good s = true /\ Forall (met work) (next s).

  Lemma meet_all l work : let after := fold_right meet work l in
    (forall s, met work s \/ In s l -> met after s) /\ incl (fst work) (fst after)
    /\ (forall s, met after s -> met work s \/ In s (fst after)).
  Proof.
    induction l as [|a l (M & W & N)]; cbn; [intuition auto using incl_refl|].
    set (before := fold_right meet work l) in *. unfold meet. destruct (PositiveSet.mem _ _) eqn:E.
    - repeat split; auto. intros s [|[<-|]]; auto.
    - unfold met in *. cbn. repeat split; [|auto using incl_tl|]; intros s; rewrite PositiveSet.add_spec.
      + intros [|[<-|]]; auto.
      + intros [[-> _]%reads_back | []%N]; auto.
  Qed.

  Lemma visit_orderly depth : forall work after, visit depth work = Some after -> orderly work ->
    orderly after /\ forall s, met work s -> met after s.
  Proof.
    induction depth; intros [[|a waiting] seen] after; cbn; try (now intros [= <-]).
    - destruct (good a) eqn:G; intros [= <-] O. destruct (meet_all (next a) (waiting, seen)) as (M & W & N).
      split; [|auto]. intros s [[[<-|]|[? F]]%O|]%N; auto; right; rewrite Forall_forall in *; auto.
      split; auto. intros. apply M. left. now apply F.
    - destruct (visit depth _) as [middle|] eqn:E; [|easy]. intros F O.
      destruct (IHdepth _ _ E O) as [O' ?], (IHdepth _ _ F O'). auto.
  Qed.

  (* What holds of some state at time 0, and is passed on to a successor at each step, holds of a good state. *)
  Theorem explore_sound starts (holds : Z -> A -> Prop) last : explore starts = true -> 0 <= last ->
    (exists s, In s starts /\ holds 0 s) ->
    (forall t s, 0 <= t < last -> holds t s -> exists s', In s' (next s) /\ holds (t + 1) s') ->
    exists s, good s = true /\ holds last s.
  Proof.
    unfold explore. generalize 24%nat. intro depth. destruct (visit _ _) as [[[|] seen]|] eqn:E; try easy. intros _ ? (s0 & ? & ?) step.
    destruct (meet_all starts ([], PositiveSet.empty)) as (M & _ & N).
    apply visit_orderly in E as [O K]; [|intros s [[]%PositiveSet.empty_spec|]%N; auto].
    assert (forall t, 0 <= t -> t <= last -> exists s, met ([], seen) s /\ holds t s) as R.
    { apply (natlike_ind (fun t => t <= last -> exists s, met ([], seen) s /\ holds t s)); [eauto 6|].
      intros t ? IH ?. destruct IH as (s & [[]|[_ F]]%O & (s' & ? & ?)%step); try lia.
      rewrite Forall_forall in F. eauto. }
    destruct (R last) as (s & [[]|[]]%O & ?); eauto with zarith.
  Qed.
End Search.

(* Unfolding a search symbolically would never end. *)
#[global] Strategy opaque [explore].
