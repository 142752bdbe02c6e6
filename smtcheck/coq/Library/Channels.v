(* Channels of rewrite rules, and a machine that follows a word through one, symbol by symbol. *)
From Smtcheck Require Import Library.Sums Library.Signals Library.Search.

Definition relation := list Z -> list Z -> Prop.
Definition rewriting := (list Z * list Z)%type.

Definition once (rules : list rewriting) : relation :=
  fun x y => exists u v old new, In (old, new) rules /\ x = u ++ old ++ v /\ y = u ++ new ++ v.

Fixpoint times (k : nat) (error : relation) (x y : list Z) : Prop :=
  match k with O => x = y | S k => exists z, error x z /\ times k error z y end.
Definition between (least most : nat) (error : relation) : relation :=
  fun x y => exists k, (least <= k <= most)%nat /\ times k error x y.

Fixpoint apart (k : nat) (error : relation) (x y : list Z) : Prop :=
  match k with
  | O => x = y
  | S k => exists u v u' v', x = u ++ v /\ y = u' ++ v' /\ error u u' /\ apart k error v v'
  end.
Definition anywhere (error : relation) : relation := fun x y => exists k, apart k error x y.

(* The same for rewritings that read something, symbol by symbol. *)
Inductive scattered (rules : list rewriting) : relation :=
| untouched : scattered rules [] []
| kept a x y : scattered rules x y -> scattered rules (a :: x) (a :: y)
| rewritten a old new x y : In (a :: old, new) rules -> scattered rules x y -> scattered rules (a :: old ++ x) (new ++ y).

Definition all_read (rules : list rewriting) := forallb (fun r : rewriting => if fst r then false else true) rules.

Lemma anywhere_scattered rules (error : relation) x y : all_read rules = true ->
  (forall x y, error x y -> once rules x y) -> anywhere error x y -> scattered rules x y.
Proof.
  unfold all_read. rewrite forallb_forall. intros R L [k A].
  assert (forall u x y, scattered rules x y -> scattered rules (u ++ x) (u ++ y)) as K by (induction u; cbn; auto using kept).
  revert x y A. induction k; cbn; intros x y.
  - intros <-. rewrite <- (app_nil_r x). apply K, untouched.
  - intros (? & v & ? & v' & -> & -> & (u & w & [|a old] & new & I & -> & ->)%L & ?); [now apply R in I|].
    rewrite <- !app_assoc. apply K, (rewritten _ a old); auto.
Qed.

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

(* Errors, by number, act in order: on the whole word, or within a window that may be marked for the receiver. *)
Inductive action := Counted (error least most : nat) | Anywhere (error : nat).
Inductive channel := Throughout (actions : list action) | Within (width : Z) (marked : bool) (actions : list action).
Definition bar := -2.
Definition mark (marked : bool) := if marked then [bar] else [].

(* A stage makes one rewriting. It has yet to begin, and may be optional; or it has written, and still has to read.
   `Many` makes any number, once it has read the `rest` of the last. *)
Inductive stage := Fresh (error : nat) (optional : bool) | Eating (rest : list Z) | Many (error : nat) (rest : list Z).

Definition spell_stage s :=
  match s with
  | Fresh k o => (Z.of_nat k + 1, [Z.b2z o]) | Eating rest => (0, rest) | Many k rest => (- Z.of_nat k - 1, rest)
  end.

Lemma spell_stage_back a b : spell_stage a = spell_stage b -> a = b.
Proof. destruct a as [? []| |], b as [? []| |]; intros [=]; try lia; f_equal; easy || lia. Qed.

(* Stages that act on all that is left, on the next `width` symbols, or on a window that is still ahead. A window need
   not be `full` if it starts with the word. *)
Inductive course :=
| Whole (p : list stage)
| Inside (width : nat) (full : bool) (p : list stage)
| Ahead (marked : bool) (width : nat) (full : bool) (p : list stage).

Definition spell_course c :=
  match c with
  | Whole p => ([], p)
  | Inside k full p => ([Z.of_nat k; Z.b2z full], p)
  | Ahead marked k full p => ([Z.of_nat k; Z.b2z full; Z.b2z marked], p)
  end.

Lemma spell_course_back a b : spell_course a = spell_course b -> a = b.
Proof. destruct a, b; intros [=]; f_equal; auto using Z.b2z_inj, Nat2Z.inj. Qed.

Section Channels.
  Variable errors : list error.

  Definition error_at k : relation := match nth_error errors k with Some e => meaning e | None => fun _ _ => False end.
  Definition rules_at k := match nth_error errors k with Some e => rewritings e | None => [] end.

  Definition acted (a : action) : relation :=
    match a with
    | Counted k least most => between least most (error_at k)
    | Anywhere k => if all_read (rules_at k) then anywhere (error_at k) else fun _ _ => False
    end.

  Fixpoint in_turn (actions : list action) : relation :=
    match actions with
    | [] => fun x y => x = y
    | [a] => acted a
    | a :: rest => fun x y => exists z, acted a x z /\ in_turn rest z y
    end.

  Definition through (c : channel) : relation :=
    match c with
    | Throughout actions => in_turn actions
    | Within width marked actions => fun x y => exists u v w z,
        x = u ++ v ++ w /\ size v = Z.min width (size x) /\ y = u ++ mark marked ++ z ++ w /\ in_turn actions v z
    end.

  Fixpoint through_any (cs : list channel) : relation :=
    match cs with
    | [] => fun _ _ => False
    | [c] => through c
    | c :: rest => fun x y => through c x y \/ through_any rest x y
    end.

  Definition acts (s : stage) : relation := fun x y =>
    match s with
    | Fresh k optional => optional = true /\ x = y \/ once (rules_at k) x y
    | Eating rest => x = rest ++ y
    | Many k rest => exists v, x = rest ++ v /\ scattered (rules_at k) v y
    end.

  Fixpoint passes (p : list stage) : relation := fun x y =>
    match p with [] => x = y | s :: p => exists z, acts s x z /\ passes p z y end.

  Definition stages : list action -> list stage := flat_map (fun a =>
    match a with
    | Counted k least most => repeat (Fresh k false) least ++ repeat (Fresh k true) (most - least)
    | Anywhere k => [Many k []]
    end).

  Lemma error_listed k x y : error_at k x y -> once (rules_at k) x y.
  Proof. unfold error_at, rules_at. destruct (nth_error errors k); [apply listed | easy]. Qed.

  Lemma between_passes k rest y : forall most least x z, between least most (error_at k) x z -> passes rest z y ->
    passes ((repeat (Fresh k false) least ++ repeat (Fresh k true) (most - least)) ++ rest) x y.
  Proof.
    induction most; intros least x z ([|j] & ? & T) P; try lia; cbn in T.
    - replace least with O by lia. now subst.
    - replace least with O by lia. subst. exists z. split; [now left|]. rewrite <- (Nat.sub_0_r most).
      apply (IHmost O z z); [exists O; cbn; intuition lia | easy].
    - destruct T as (w & E%error_listed & T).
      destruct least as [|least]; exists w; (split; [now right|]).
      + rewrite <- (Nat.sub_0_r most). apply (IHmost O w z); [exists j; intuition lia | easy].
      + apply (IHmost least w z); [exists j; intuition lia | easy].
  Qed.

  Lemma in_turn_passes c : forall x y, in_turn c x y -> passes (stages c) x y.
  Proof.
    induction c as [|a c IH]; [easy|]. intros x y T.
    assert (exists z, acted a x z /\ in_turn c z y) as (z & A & ?%IH) by (destruct c; cbn; eauto).
    destruct a as [|k]; [now apply (between_passes _ _ _ _ _ _ z)|]. cbn in A. destruct (all_read _) eqn:R; [|easy].
    exists z. split; [|easy]. exists x. eauto using anywhere_scattered, error_listed.
  Qed.

  Definition windowed k (full : bool) p : relation := fun x y =>
    (full = true -> k <= length x)%nat /\ exists z, passes p (firstn k x) z /\ y = z ++ skipn k x.

  Definition runs (c : course) : relation :=
    match c with
    | Whole p => passes p
    | Inside k full p => windowed k full p
    | Ahead marked k full p => fun x y =>
        exists u v z, x = u ++ v /\ y = u ++ mark marked ++ z /\ windowed k (if u then full else true) p v z
    end.

  Definition course_of (c : channel) :=
    match c with
    | Throughout actions => Whole (stages actions)
    | Within width marked actions => Ahead marked (Z.to_nat width) false (stages actions)
    end.

  Lemma through_runs c x y : through c x y -> runs (course_of c) x y.
  Proof.
    destruct c; [apply in_turn_passes|]. intros (u & v & w & z & -> & S & -> & ?%in_turn_passes).
    rewrite !size_app in S. unfold size in S. exists u, (v ++ w), (z ++ w). repeat split.
    - rewrite app_length. destruct u; cbn [length] in S; easy || lia.
    - exists z. assert (Z.to_nat width = length v \/ length v <= Z.to_nat width /\ length w = 0)%nat as [->|[]] by lia.
      + now rewrite firstn_app, skipn_app, firstn_all, skipn_all, Nat.sub_diag, app_nil_r.
      + destruct w; [|easy]. now rewrite (app_nil_r v), firstn_all2, skipn_all2.
  Qed.

  Lemma through_any_runs cs x y : through_any cs x y -> exists c, In c (map course_of cs) /\ runs c x y.
  Proof.
    induction cs as [|c cs IH]; [easy|]. intro T.
    assert (through c x y \/ through_any cs x y) as [?%through_runs|(p & ? & ?)%IH] by (destruct cs; auto); cbn; eauto.
  Qed.

  (* What a stage may become, and write, as it reads a symbol; then a word; and what it may write at the end. *)
  Definition swallow (old new : list Z) (a : Z) : list (stage * list Z) :=
    match old with [] => [(Eating [], new ++ [a])] | b :: rest => if a =? b then [(Eating rest, new)] else [] end.

  Definition eat (s : stage) (a : Z) :=
    match s with
    | Fresh k _ => (s, [a]) :: flat_map (fun r => swallow (fst r) (snd r) a) (rules_at k)
    | Eating rest => swallow rest [] a
    | Many k (b :: rest) => if a =? b then [(Many k rest, [])] else []
    | Many k [] => (s, [a]) :: flat_map (fun r =>
        match fst r with b :: rest => if a =? b then [(Many k rest, snd r)] else [] | [] => [] end) (rules_at k)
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
    | Eating rest | Many _ rest => if rest then [[]] else []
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
    destruct s as [k optional|rest|k [|b rest]]; [|apply (swallow_complete rest [])|..]; cycle 1.
    { intros (v & E & S). cbn in E. destruct S as [|b v y S|b old new v y I S]; [easy|..]; injection E as -> ->.
      - exists (Many k []), [b], y. cbn. eauto 6.
      - exists (Many k old), new, y. split; [|cbn; eauto]. right. apply in_flat_map. exists (b :: old, new). cbn.
        rewrite Z.eqb_refl. now split; [|left]. }
    { intros (v & [= -> ->] & S). exists (Many k rest), [], z. cbn. rewrite Z.eqb_refl. cbn. eauto 6. }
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
    destruct s as [k optional|[|]|k [|]]; cbn; auto; try easy;
      [|intros (v & <- & S); inversion S; auto | now intros (v & [=] & _)].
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
      now destruct s' as [|[|]|].
    - destruct s' as [|[|]|]; try (now exists v). cbn in A. now subst.
  Qed.

  Lemma ball_complete p : forall w z, passes p w z -> In z (ball p w).
  Proof.
    induction p as [|s p IH]; intros w z; [now left|]. rewrite <- (app_nil_r w) at 1.
    intros (? & (s' & middle & v & ? & -> & ?%finish_complete)%feed_complete & ?%IH).
    apply in_flat_map. exists (s', middle). split; [easy|]. apply in_flat_map. eauto.
  Qed.

  (* The same for a course. A window closes when the symbol after it is read. *)
  Definition window_step k full p a : list (course * list Z) :=
    match k with
    | O => map (fun out => (Whole [], out ++ [a])) (ball p [])
    | S k => map (fun one => (Inside k full (fst one), snd one)) (push p [a])
    end.
  Definition window_end k (full : bool) p := if full && Nat.ltb 0 k then [] else ball p [].

  Definition step (c : course) (a : Z) : list (course * list Z) :=
    match c with
    | Whole p => map (fun one => (Whole (fst one), snd one)) (push p [a])
    | Inside k full p => window_step k full p a
    | Ahead marked k full p =>
        (Ahead marked k true p, [a]) :: map (fun one => (fst one, mark marked ++ snd one)) (window_step k full p a)
    end.

  Definition endings (c : course) : list (list Z) :=
    match c with
    | Whole p => ball p []
    | Inside k full p => window_end k full p
    | Ahead marked k full p => map (app (mark marked)) (window_end k full p)
    end.

  Lemma step_complete c a x z : runs c (a :: x) z -> exists c' out y, In (c', out) (step c a) /\ z = out ++ y /\ runs c' x y.
  Proof.
    assert (forall k full p z, windowed k full p (a :: x) z ->
              exists c' out y, In (c', out) (window_step k full p a) /\ z = out ++ y /\ runs c' x y) as inside.
    { intros [|k] full p ? (F & v & P & ->); cbn [firstn skipn length window_step] in *.
      - exists (Whole []), (v ++ [a]), x. rewrite <- app_assoc, in_map_iff. cbn. eauto 6 using ball_complete.
      - destruct (push_complete p [a] _ _ P) as (p' & out & y & ? & -> & ?). exists (Inside k full p'), out, (y ++ skipn k x).
        rewrite app_assoc, in_map_iff. repeat split; [now exists (p', out) | intuition lia | eauto]. }
    destruct c as [p|k full p|marked k full p]; [|apply inside|].
    - intros (p' & out & y & ? & ?)%(push_complete p [a]). exists (Whole p'), out, y. split; [|easy].
      apply in_map_iff. now exists (p', out).
    - intros ([|b u] & v & w & E & -> & I); cbn [app] in *.
      + subst v. apply inside in I as (c & out & y & ? & -> & ?). exists c, (mark marked ++ out), y. rewrite app_assoc.
        split; [|easy]. right. apply in_map_iff. now exists (c, out).
      + injection E as -> ->. eexists _, [b], _. split; [now left|]. split; [reflexivity|]. exists u, v, w. now destruct u.
  Qed.

  Lemma endings_complete c z : runs c [] z -> In z (endings c).
  Proof.
    assert (forall k full p z, windowed k full p [] z -> In z (window_end k full p)) as inside.
    { intros k full p ? (F & v & P & ->). rewrite firstn_nil in P. rewrite skipn_nil, app_nil_r. apply ball_complete in P.
      destruct full, k; try easy. cbn in F. intuition lia. }
    destruct c; [apply ball_complete | apply inside|]. intros ([|] & [|] & w & [=] & -> & I). now apply (in_map (app (mark marked))), inside.
  Qed.

  Fixpoint outcomes (c : course) (x : list Z) : list (list Z) :=
    match c, x with
    | Whole p, _ => ball p x
    | _, [] => endings c
    | _, a :: x => flat_map (fun one => map (app (snd one)) (outcomes (fst one) x)) (step c a)
    end.

  Definition receivable (cs : list channel) (x : list Z) := flat_map (fun c => outcomes c x) (map course_of cs).

  Lemma receivable_complete cs x y : through_any cs x y -> In y (receivable cs x).
  Proof.
    intros (c & I & R)%through_any_runs. apply in_flat_map. exists c. split; [easy|]. clear I. revert c y R.
    induction x as [|a x IH]; intros c y R.
    - apply endings_complete in R. now destruct c.
    - destruct (step_complete _ _ _ _ R) as (c' & out & v & ? & E & ?%IH). destruct c; [now apply ball_complete|..];
        subst y; apply in_flat_map; exists (c', out); auto using in_map.
  Qed.

  Definition writes_only (allowed : list Z) :=
    forallb (fun e => forallb (fun r => forallb (fun a => existsb (Z.eqb a) allowed) (snd r)) (rewritings e)) errors.

  Lemma passes_within allowed p : writes_only allowed = true ->
    forall x y, passes p x y -> incl x allowed -> incl y allowed.
  Proof.
    intro W. induction p as [|s p IH]; [now intros ? ? ->|]. intros x y (z & A & P) X. apply (IH z _ P).
    assert (forall k old new, In (old, new) (rules_at k) -> incl new allowed) as N.
    { intros k old new I. unfold rules_at, writes_only in *. destruct (nth_error errors k) eqn:E; [|easy].
      apply nth_error_In in E. tests. apply W in E. tests. apply E in I. tests.
      now intros a (b & ? & ->%Z.eqb_eq)%I%existsb_exists. }
    destruct s as [k ?| |k rest]; cbn in A; [|subst; now apply incl_app_inv in X|].
    - destruct A as [[_ <-]|(u & v & old & new & I & -> & ->)]; [easy|].
      apply incl_app_inv in X as [? [_ ?]%incl_app_inv]. repeat apply incl_app; eauto.
    - destruct A as (v & -> & S). apply incl_app_inv in X as [_ X]. clear P. induction S; [easy|..].
      + apply incl_cons_inv in X as []. auto using incl_cons.
      + apply incl_cons_inv in X as [_ []%incl_app_inv]. eauto using incl_app.
  Qed.

  Definition is_marked c := match c with Ahead marked _ _ _ => marked | _ => false end.

  Lemma runs_within allowed c x y : writes_only allowed = true -> (is_marked c = true -> In bar allowed) ->
    runs c x y -> incl x allowed -> incl y allowed.
  Proof.
    intros W M. assert (forall k full p x y, windowed k full p x y -> incl x allowed -> incl y allowed) as inside.
    { intros k full p v ? (_ & z & P & ->) V. rewrite <- (firstn_skipn k v) in V. apply incl_app_inv in V as [].
      eauto using incl_app, passes_within. }
    destruct c; [now apply passes_within | apply inside|]. intros (u & v & z & -> & -> & ?) []%incl_app_inv.
    repeat apply incl_app; eauto. destruct marked; [intros ? [<-|[]]; auto | easy].
  Qed.

  (* A word beside the received word: the course that is left, what it has written that has not yet been received,
     and what has been received that it has not yet written. *)
  Definition passage := (course * (list Z * list Z))%type.
  Definition passage_writer : writer passage :=
    let cells := many integer in
    both (spelt (both cells (many (spelt (both integer cells) _ spell_stage_back))) _ spell_course_back) (both cells cells).

  Fixpoint cancel (written received : list Z) : list (list Z * list Z) :=
    match written, received with
    | a :: written, b :: received => if a =? b then cancel written received else []
    | _, _ => [(written, received)]
    end.

  Definition onward (s : passage) (a b : Z) : list passage :=
    let '(p, (written, received)) := s in
    flat_map (fun one => map (pair (fst one)) (cancel (written ++ snd one) (received ++ [b])))
      (if a =? after then map (fun out => (Whole [], out ++ [after])) (endings p) else step p a).

  Let alike (l r : list Z) := forall k, nth k l after = nth k r after.

  Definition leads (s : passage) (x y : list Z) :=
    exists z, runs (fst s) x z /\ alike (fst (snd s) ++ z) (snd (snd s) ++ y).

  Lemma cancel_complete z y written : forall received, alike (written ++ z) (received ++ y) ->
    exists rest, In rest (cancel written received) /\ alike (fst rest ++ z) (snd rest ++ y).
  Proof.
    induction written as [|a written IH]; intros [|b received] A; try (eexists; split; [now left | exact A]).
    pose proof (A O) as E. cbn in *. rewrite E, Z.eqb_refl. apply IH. exact (fun k => A (S k)).
  Qed.

  Lemma alike_moved l y : alike ((l ++ [hd after y]) ++ tl y) (l ++ y).
  Proof. induction l; intros [|k]; destruct y; cbn in *; try easy. now destruct k. Qed.

  Lemma onward_complete s x y : ~ In after x -> leads s x y ->
    exists s', In s' (onward s (hd after x) (hd after y)) /\ leads s' (tl x) (tl y).
  Proof.
    destruct s as [p [written received]]. intros N (z & P & A). cbn [fst snd] in *. unfold onward.
    set (options := if _ =? _ then _ else _).
    assert (exists one v, In one options /\ runs (fst one) (tl x) v /\ alike ((written ++ snd one) ++ v) (written ++ z))
      as (one & v & I & ? & B).
    { subst options. destruct x as [|a x]; cbn [hd tl].
      - exists (Whole [], z ++ [after]), [].
        repeat split; [apply (in_map (fun out => (Whole [], out ++ [after]))), endings_complete, P|].
        cbn [snd]. rewrite app_assoc. rewrite <- (app_nil_r (written ++ z)) at 2. apply (alike_moved _ []).
      - compare; [destruct N; now left|]. destruct (step_complete _ _ _ _ P) as (p' & out & v & ? & -> & ?).
        exists (p', out), v. now rewrite <- app_assoc. }
    destruct (cancel_complete v (tl y) (written ++ snd one) (received ++ [hd after y])) as (rest & ? & ?).
    { intro k. now rewrite B, A, alike_moved. }
    exists (fst one, rest). split; [|now exists v]. apply in_flat_map. exists one. auto using in_map.
  Qed.

  (* Once the word has ended and all is written, nothing more can be received. *)
  Definition settled (s : passage) := match s with (Whole [], ([], received)) => forallb (Z.eqb after) received | _ => true end.
  Definition proceed s a b := if a =? after then filter settled (onward s a b) else onward s a b.

  Lemma proceed_complete s x y : ~ In after x -> leads s x y ->
    exists s', In s' (proceed s (hd after x) (hd after y)) /\ leads s' (tl x) (tl y).
  Proof.
    intros N (s' & I & R)%onward_complete; [|easy]. exists s'. split; [|easy]. unfold proceed.
    destruct (Z.eqb_spec (hd after x) after) as [E|]; [|easy]. apply filter_In. split; [easy|].
    destruct x; [|destruct N; now left]. destruct s' as [[[|]| |] [[|] received]]; try easy. destruct R as (z & <- & A).
    apply forallb_forall. intros a (k & ? & <-)%(In_nth _ _ after). specialize (A k). cbn [fst snd app tl] in A.
    rewrite app_nth1 in A by easy. rewrite <- A. now destruct k.
  Qed.

  (* Then the received word has ended. *)
  Definition drained (s : passage) := match s with (Whole [], (written, _)) => forallb (Z.eqb after) written | _ => false end.

  Lemma drained_sound s y : drained s = true -> leads s [] y -> hd after y = after.
  Proof.
    destruct s as [[[|]| |] [written received]]; try easy. intros D (z & <- & A). specialize (A (length received)).
    cbn [drained fst snd] in *. rewrite app_nil_r, (app_nth2 received), Nat.sub_diag in A by lia.
    replace (hd after y) with (nth 0 y after) by now destruct y. rewrite <- A. rewrite forallb_forall in D.
    destruct (nth_in_or_default (length received) written after) as [I|]; [|easy]. symmetry. now apply Z.eqb_eq, D.
  Qed.
End Channels.

(* What a statement's rules do is among the listed rewritings. *)
Ltac one_rule :=
  let H := fresh in intro H;
  repeat match type of H with exists _, _ => let a := fresh in destruct H as [a H] end;
  repeat match type of H with
  | 0 <= ?a < _ /\ _ => let S := fresh in destruct H as [S H]; apply (once_each _ a _ _ _ S)
  end;
  repeat match goal with H : _ /\ _ |- _ => destruct H end; subst;
  lazymatch goal with |- once (provided ?condition (?old, ?new)) _ _ => apply (once_provided condition old new) end;
  (reflexivity || assumption).

Ltac the_rules := lazymatch goal with |- _ \/ _ -> _ => apply once_either; [one_rule | the_rules] | _ => one_rule end.
