(* Channels of rewrite rules, and a machine that follows a word through one, symbol by symbol. *)
From Smtcheck Require Import Library.Sums Library.Search Library.Pairs.

Definition relation := list Z -> list Z -> Prop.
Definition rewriting := (list Z * list Z)%type.

Definition once (rules : list rewriting) : relation :=
  fun x y => exists u v old new, In (old, new) rules /\ x = u ++ old ++ v /\ y = u ++ new ++ v.

Fixpoint times (k : nat) (error : relation) (x y : list Z) : Prop :=
  match k with O => x = y | S k => exists z, error x z /\ times k error z y end.
Definition between (least most : nat) (error : relation) : relation :=
  fun x y => exists k, (least <= k <= most)%nat /\ times k error x y.

(* A rule with letters stands for one rewriting for each choice of symbols. *)
Definition each (q : Z) (f : Z -> list rewriting) := flat_map f (symbols q).
Definition provided (condition : bool) (r : rewriting) := if condition then [r] else [].

Lemma once_each q a f x y : 0 <= a < q -> once (f a) x y -> once (each q f) x y.
Proof.
  intros ? (u & v & old & new & ? & ?). exists u, v, old, new. split; [|easy].
  apply in_flat_map. exists a. split; [apply in_range; lia | easy].
Qed.

Lemma once_provided condition old new u v :
  condition = true -> once (provided condition (old, new)) (u ++ old ++ v) (u ++ new ++ v).
Proof. intros ->. exists u, v, old, new. cbn. auto. Qed.

Lemma once_either (E F : Prop) l r x y : (E -> once l x y) -> (F -> once r x y) -> E \/ F -> once (l ++ r) x y.
Proof.
  intros L R [H%L|H%R]; destruct H as (u & v & old & new & ? & ?); exists u, v, old, new; auto using in_or_app.
Qed.

(* An error, as a statement defines it, with rewritings that include everything that it does. *)
Record error := Error { meaning : relation; rewritings : list rewriting; listed : forall x y, meaning x y -> once rewritings x y }.

(* A channel is a list of (error number, least, most), which act in order. *)
Definition channel := list (nat * nat * nat).

(* A stage makes one rewriting. It has yet to begin, and may be optional; or it has written, and still has to read. *)
Inductive stage := Fresh (error : nat) (optional : bool) | Eating (rest : list Z).

Definition spell_stage s := match s with Fresh k o => (Z.of_nat k + 1, [Z.b2z o]) | Eating rest => (0, rest) end.

Lemma spell_stage_back a b : spell_stage a = spell_stage b -> a = b.
Proof. destruct a as [? []|], b as [? []|]; intros [=]; f_equal; easy || lia. Qed.

Section Channels.
  Variable errors : list error.

  Definition error_at k : relation := match nth_error errors k with Some e => meaning e | None => fun _ _ => False end.
  Definition rules_at k := match nth_error errors k with Some e => rewritings e | None => [] end.

  Fixpoint through (c : channel) : relation :=
    match c with
    | [] => fun x y => x = y
    | [(k, least, most)] => between least most (error_at k)
    | (k, least, most) :: rest => fun x y => exists z, between least most (error_at k) x z /\ through rest z y
    end.

  Fixpoint through_any (cs : list channel) : relation :=
    match cs with
    | [] => fun _ _ => False
    | [c] => through c
    | c :: rest => fun x y => through c x y \/ through_any rest x y
    end.

  Definition acts (s : stage) : relation := fun x y =>
    match s with Fresh k optional => optional = true /\ x = y \/ once (rules_at k) x y | Eating rest => x = rest ++ y end.

  Fixpoint passes (p : list stage) : relation := fun x y =>
    match p with [] => x = y | s :: p => exists z, acts s x z /\ passes p z y end.

  Definition stages (c : channel) : list stage :=
    flat_map (fun '(k, least, most) => repeat (Fresh k false) least ++ repeat (Fresh k true) (most - least)) c.

  Lemma between_passes k rest y : forall most least x z, between least most (error_at k) x z -> passes rest z y ->
    passes ((repeat (Fresh k false) least ++ repeat (Fresh k true) (most - least)) ++ rest) x y.
  Proof.
    induction most; intros least x z ([|j] & ? & T) P; try lia; cbn in T.
    - replace least with O by lia. now subst.
    - replace least with O by lia. subst. exists z. split; [now left|]. rewrite <- (Nat.sub_0_r most).
      apply (IHmost O z z); [exists O; cbn; intuition lia | easy].
    - destruct T as (w & E & T). assert (once (rules_at k) x w).
      { unfold error_at, rules_at in *. destruct (nth_error errors k); [now apply listed | easy]. }
      destruct least as [|least]; exists w; (split; [now right|]).
      + rewrite <- (Nat.sub_0_r most). apply (IHmost O w z); [exists j; intuition lia | easy].
      + apply (IHmost least w z); [exists j; intuition lia | easy].
  Qed.

  Lemma through_passes c : forall x y, through c x y -> passes (stages c) x y.
  Proof.
    induction c as [|[[k least] most] c IH]; [easy|]. intros x y T.
    assert (exists z, between least most (error_at k) x z /\ through c z y) as (z & ? & ?%IH) by (destruct c; cbn; eauto).
    now apply (between_passes _ _ _ _ _ _ z).
  Qed.

  Lemma through_any_passes cs x y : through_any cs x y -> exists p, In p (map stages cs) /\ passes p x y.
  Proof.
    induction cs as [|c cs IH]; [easy|]. intro T.
    assert (through c x y \/ through_any cs x y) as [?%through_passes|(p & ? & ?)%IH] by (destruct cs; auto); cbn; eauto.
  Qed.

  (* What a stage may become, and write, as it reads a symbol; then a word; and what it may write at the end. *)
  Definition swallow (old new : list Z) (a : Z) : list (stage * list Z) :=
    match old with [] => [(Eating [], new ++ [a])] | b :: rest => if a =? b then [(Eating rest, new)] else [] end.

  Definition eat (s : stage) (a : Z) :=
    match s with
    | Fresh k _ => (s, [a]) :: flat_map (fun r => swallow (fst r) (snd r) a) (rules_at k)
    | Eating rest => swallow rest [] a
    end.

  Fixpoint feed (s : stage) (w : list Z) : list (stage * list Z) :=
    match w with
    | [] => [(s, [])]
    | a :: w => flat_map (fun one => map (fun more => (fst more, snd one ++ snd more)) (feed (fst one) w)) (eat s a)
    end.

  Definition unprompted (r : rewriting) := match r with ([], new) => [new] | _ => [] end.
  Definition finish (s : stage) : list (list Z) :=
    match s with
    | Fresh k optional => (if optional then [[]] else []) ++ flat_map unprompted (rules_at k)
    | Eating rest => if rest then [[]] else []
    end.

  Lemma swallow_complete old new a x v : a :: x = old ++ v ->
    exists s out y, In (s, out) (swallow old new a) /\ new ++ v = out ++ y /\ acts s x y.
  Proof.
    destruct old as [|b rest]; cbn.
    - intros <-. exists (Eating []), (new ++ [a]), x. rewrite <- app_assoc. cbn. auto.
    - intros [= -> ->]. rewrite Z.eqb_refl. exists (Eating rest), new, v. cbn. auto.
  Qed.

  Lemma eat_complete s a x z : acts s (a :: x) z -> exists s' out y, In (s', out) (eat s a) /\ z = out ++ y /\ acts s' x y.
  Proof.
    destruct s as [k optional|rest]; [|apply (swallow_complete rest [])].
    intros [[-> <-]|([|b u] & v & old & new & I & E & ->)].
    - exists (Fresh k true), [a], x. cbn. auto 6.
    - destruct (swallow_complete old new _ _ _ E) as (s & out & y & ? & ?). exists s, out, y. split; [|easy].
      right. apply in_flat_map. now exists (old, new).
    - injection E as -> ->. exists (Fresh k optional), [b], (u ++ new ++ v). cbn. repeat split; auto.
      right. now exists u, v, old, new.
  Qed.

  Lemma feed_complete w x : forall s z, acts s (w ++ x) z ->
    exists s' out y, In (s', out) (feed s w) /\ z = out ++ y /\ acts s' x y.
  Proof.
    induction w as [|a w IH]; intros s z; [exists s, [], z; cbn; auto|].
    intros (s1 & out1 & y1 & ? & -> & (s2 & out2 & y & ? & -> & ?)%IH)%eat_complete.
    exists s2, (out1 ++ out2), y. rewrite app_assoc. split; [|easy].
    apply in_flat_map. exists (s1, out1). split; [easy|]. apply in_map_iff. now exists (s2, out2).
  Qed.

  Lemma finish_complete s z : acts s [] z -> In z (finish s).
  Proof.
    destruct s as [k optional|[|]]; cbn; auto; try easy.
    intros [[-> <-]|([|] & [|] & [|] & new & I & [=] & ->)]; [now left|].
    apply in_or_app. right. apply in_flat_map. exists ([], new). cbn. rewrite app_nil_r. auto.
  Qed.

  (* The same for stages in a row. One that has finished is dropped. *)
  Fixpoint push (p : list stage) (w : list Z) : list (list stage * list Z) :=
    match p with
    | [] => [([], w)]
    | s :: p => flat_map (fun one => map (fun more =>
        (match fst one with Eating [] => fst more | s' => s' :: fst more end, snd more)) (push p (snd one))) (feed s w)
    end.

  Fixpoint ball (p : list stage) (w : list Z) : list (list Z) :=
    match p with
    | [] => [w]
    | s :: p => flat_map (fun one => flat_map (fun last => ball p (snd one ++ last)) (finish (fst one))) (feed s w)
    end.

  Lemma push_complete p : forall w x z, passes p (w ++ x) z ->
    exists p' out y, In (p', out) (push p w) /\ z = out ++ y /\ passes p' x y.
  Proof.
    induction p as [|s p IH]; intros w x z; [exists [], w, x; cbn; auto|].
    intros (? & (s' & middle & v & ? & -> & A)%feed_complete & (p' & out & y & ? & -> & ?)%IH).
    exists (match s' with Eating [] => p' | _ => s' :: p' end), out, y. repeat split.
    - apply in_flat_map. exists (s', middle). split; [easy|]. apply in_map_iff. exists (p', out).
      now destruct s' as [|[|]].
    - destruct s' as [|[|]]; try (now exists v). cbn in A. now subst.
  Qed.

  Lemma ball_complete p : forall w z, passes p w z -> In z (ball p w).
  Proof.
    induction p as [|s p IH]; intros w z; [now left|]. rewrite <- (app_nil_r w) at 1.
    intros (? & (s' & middle & v & ? & -> & ?%finish_complete)%feed_complete & ?%IH).
    apply in_flat_map. exists (s', middle). split; [easy|]. apply in_flat_map. eauto.
  Qed.

  Definition writes_only (allowed : list Z) :=
    forallb (fun e => forallb (fun r => forallb (fun a => existsb (Z.eqb a) allowed) (snd r)) (rewritings e)) errors.

  Lemma passes_within allowed p : writes_only allowed = true ->
    forall x y, passes p x y -> incl x allowed -> incl y allowed.
  Proof.
    intro W. induction p as [|s p IH]; [now intros ? ? ->|]. intros x y (z & A & P) X. apply (IH z _ P).
    destruct s as [k ?|]; cbn in A; [|subst; now apply incl_app_inv in X].
    destruct A as [[_ <-]|(u & v & old & new & I & -> & ->)]; [easy|].
    apply incl_app_inv in X as [? [_ ?]%incl_app_inv]. repeat apply incl_app; try easy.
    unfold rules_at, writes_only in *. destruct (nth_error errors k) eqn:E; [|easy]. apply nth_error_In in E.
    tests. apply W in E. tests. apply E in I. tests. now intros a (b & ? & ->%Z.eqb_eq)%I%existsb_exists.
  Qed.

  (* A word beside the received word: the stages left, what they have written that has not yet been received, and
     what has been received that they have not yet written. *)
  Definition passage := (list stage * (list Z * list Z))%type.
  Definition passage_writer : writer passage :=
    both (many (spelt (both integer (many integer)) _ spell_stage_back)) (both (many integer) (many integer)).

  Fixpoint cancel (written received : list Z) : list (list Z * list Z) :=
    match written, received with
    | a :: written, b :: received => if a =? b then cancel written received else []
    | _, _ => [(written, received)]
    end.

  Definition proceed (s : passage) (a b : Z) : list passage :=
    let '(p, (written, received)) := s in
    flat_map (fun one => map (pair (fst one)) (cancel (written ++ snd one) (received ++ [b])))
      (if a =? after then map (fun out => ([], out ++ [after])) (ball p []) else push p [a]).

  Let alike (l r : list Z) := forall k, nth k l after = nth k r after.

  Definition leads (s : passage) (x y : list Z) :=
    exists z, passes (fst s) x z /\ alike (fst (snd s) ++ z) (snd (snd s) ++ y).

  Lemma cancel_complete z y written : forall received, alike (written ++ z) (received ++ y) ->
    exists rest, In rest (cancel written received) /\ alike (fst rest ++ z) (snd rest ++ y).
  Proof.
    induction written as [|a written IH]; intros [|b received] A; try (eexists; split; [now left | exact A]).
    pose proof (A O) as E. cbn in *. rewrite E, Z.eqb_refl. apply IH. exact (fun k => A (S k)).
  Qed.

  Lemma alike_moved l y : alike ((l ++ [hd after y]) ++ tl y) (l ++ y).
  Proof. induction l; intros [|k]; destruct y; cbn in *; try easy. now destruct k. Qed.

  Lemma proceed_complete s x y : ~ In after x -> leads s x y ->
    exists s', In s' (proceed s (hd after x) (hd after y)) /\ leads s' (tl x) (tl y).
  Proof.
    destruct s as [p [written received]]. intros N (z & P & A). cbn [fst snd] in *. unfold proceed.
    set (options := if _ =? _ then _ else _).
    assert (exists one v, In one options /\ passes (fst one) (tl x) v /\ alike ((written ++ snd one) ++ v) (written ++ z))
      as (one & v & I & ? & B).
    { subst options. destruct x as [|a x]; cbn [hd tl].
      - exists ([], z ++ [after]), []. repeat split; [apply (in_map (fun out => ([], out ++ [after]))), ball_complete, P|].
        cbn [snd]. rewrite app_assoc. rewrite <- (app_nil_r (written ++ z)) at 2. apply (alike_moved _ []).
      - compare; [destruct N; now left|]. destruct (push_complete p [a] _ _ P) as (p' & out & v & ? & -> & ?).
        exists (p', out), v. now rewrite <- app_assoc. }
    destruct (cancel_complete v (tl y) (written ++ snd one) (received ++ [hd after y])) as (rest & ? & ?).
    { intro k. now rewrite B, A, alike_moved. }
    exists (fst one, rest). split; [|now exists v]. apply in_flat_map. exists one. auto using in_map.
  Qed.
End Channels.
