(* A monitor follows u, the running difference of two words' signals, and keeps its profile. *)
From Smtcheck Require Import Library.Sums Library.Polynomials Library.Rules Library.Signals Library.Checks
  Library.Search Library.Machines.

(* `Flat`: u has been 0 throughout. `Rough`: only its value is kept. `Lost`: not even that. *)
Inductive profile := Flat | Fine (u sign : Z) (changes : nat) (peak : Z) | Rough (u : Z) | Lost.

Definition spell_profile p :=
  match p with Flat => [0; 0] | Fine u s c k => [u; s; Z.of_nat c; k] | Rough u => [u] | Lost => [] end.

Lemma spell_profile_back a b : spell_profile a = spell_profile b -> a = b.
Proof. destruct a, b; intros [=]; try easy; f_equal; lia. Qed.

Definition profile_writer := spelt (many integer) _ spell_profile_back.

(* No u that ends at `final`, within these limits on its peak and its sign changes, passes the checks. *)
Record exclusion := Exclusion { final : Z; most_peak : Z; most_changes : nat; why : argument }.

(* u starts at `initial`. Its profile is kept while it moves by at most `stride` and changes sign fewer than `moments`
   times, and its value while that is at most `cap` in size. *)
Record monitor := Monitor { initial : Z; stride : Z; moments : nat; cap : Z; exclusions : list exclusion }.

Section Monitor.
  Variable m : monitor.

  Definition rough u := if cap m <? Z.abs u then Lost else Rough u.
  Definition fine d u sign changes peak :=
    if (Z.abs u <=? cap m) && (Z.abs d <=? stride m) && (Z.of_nat changes <? Z.of_nat (moments m))
    then Fine u sign changes (Z.max peak (Z.abs u)) else rough u.
  Definition leave_zero d u := if u =? 0 then Flat else fine d u (Z.sgn u) 0 0.
  Definition at_first := leave_zero 0 (initial m).

  Definition advance (p : profile) (d : Z) : profile :=
    match p with
    | Flat => leave_zero d d
    | Fine u sign changes peak =>
        if (u + d) * sign <? 0 then fine d (u + d) (- sign) (S changes) peak else fine d (u + d) sign changes peak
    | Rough u => rough (u + d)
    | Lost => Lost
    end.

  Definition falls_under p e :=
    match why e, p with
    | Total _ _, (Fine u _ _ _ | Rough u) => u =? final e
    | Moments _ _ _, Fine u _ changes peak => (u =? final e) && (peak <=? most_peak e) && Nat.leb changes (most_changes e)
    | _, _ => false
    end.
  Definition excluded p := existsb (falls_under p) (exclusions m).

  Definition justified l low beyond congruences e :=
    match why e with
    | Total k z => wrong_total l low beyond congruences (initial m) (final e) k z
    | Moments rows measure combinations =>
        enough_moments l low beyond congruences (initial m) (final e) (stride m) (most_peak e) (most_changes e)
          rows measure combinations
    end.

  Definition describes (u : Z -> Z) (t : Z) (p : profile) : Prop :=
    match p with
    | Flat => forall j, j <= t -> u j = 0
    | Fine v sign changes peak =>
        u t = v /\ (exists j, j <= t /\ u j <> 0)
        /\ (forall j, j <= t -> Z.abs (u j) <= peak /\ Z.abs (u j - u (j - 1)) <= stride m)
        /\ exists P, factored changes P /\ (forall j, j <= t -> u j <> 0 -> 0 < P j * u j)
                     /\ forall j, t <= j -> 0 < P j * sign
    | Rough v => u t = v
    | Lost => True
    end.

  Lemma describes_rough u t : describes u t (rough (u t)).
  Proof. unfold rough. now destruct (_ <? _). Qed.

  Lemma describes_fine u t sign changes peak P :
    (exists j, j <= t /\ u j <> 0) ->
    (0 <= stride m -> forall j, j < t -> Z.abs (u j) <= Z.max peak (Z.abs (u t)) /\ Z.abs (u j - u (j - 1)) <= stride m) ->
    factored changes P -> (forall j, j < t -> u j <> 0 -> 0 < P j * u j) -> (forall j, t <= j -> 0 < P j * sign) ->
    0 <= u t * sign -> describes u t (fine (u t - u (t - 1)) (u t) sign changes peak).
  Proof.
    intros E L F S A ?. unfold fine. destruct (_ && _) eqn:T; [tests | apply describes_rough].
    split; [easy|]. split; [easy|]. split.
    - intros j ?. destruct (Z.eq_dec j t) as [->|]; [lia | apply L; lia].
    - exists P. repeat split; auto. intros j ? ?. destruct (Z.eq_dec j t) as [->|]; [|apply S; lia].
      specialize (A t (Z.le_refl t)). apply Z.lt_0_mul in A as [[]|[]]; apply Z.lt_0_mul; nia.
  Qed.

  Lemma describes_leaving u t before : (forall j, j < t -> u j = before) -> before = 0 \/ before = u t ->
    describes u t (leave_zero (u t - before) (u t)).
  Proof.
    intros B E. unfold leave_zero. compare.
    - intros j ?. destruct (Z.eq_dec j t) as [->|]; [easy | rewrite B; lia].
    - rewrite <- (B (t - 1)) by lia. apply (describes_fine _ _ _ _ _ (fun _ => Z.sgn (u t))); try nia.
      + now exists t.
      + intros. rewrite (B j), (B (j - 1)); lia.
      + constructor.
      + intros j ?. rewrite B by easy. nia.
  Qed.

  Lemma describes_first u t : (forall j, j <= t -> u j = initial m) -> describes u t at_first.
  Proof.
    intro H. unfold at_first. replace 0 with (u t - initial m) by (rewrite H; lia). rewrite <- (H t) at 2 by lia.
    apply describes_leaving; [intros; apply H | rewrite H]; lia.
  Qed.

  Lemma describes_advance u t p : describes u (t - 1) p -> describes u t (advance p (u t - u (t - 1))).
  Proof.
    destruct p as [|v sign changes peak|v|]; cbn [describes advance]; try easy.
    - intro H. rewrite (H (t - 1)) by lia. rewrite Z.sub_0_r at 2. apply describes_leaving; [intros; apply H|]; lia.
    - intros (<- & (j & ? & ?) & L & P & F & S & A). rewrite Zplus_minus.
      assert (exists j, j <= t /\ u j <> 0) by (exists j; lia). compare.
      + apply (describes_fine _ _ _ _ _ (fun i => (2 * (t - 1) + 1 - 2 * i) * P i)); try easy; try lia.
        * intros _ i ?. specialize (L i). lia.
        * now constructor.
        * intros i ? ?. rewrite <- Z.mul_assoc. apply Z.mul_pos_pos; [|apply S]; lia.
        * intros i ?. specialize (A i ltac:(lia)). nia.
      + apply (describes_fine _ _ _ _ _ P); try easy.
        * intros _ i ?. specialize (L i). lia.
        * intros. apply S; lia.
        * intros. apply A. lia.
    - intros <-. rewrite Zplus_minus. apply describes_rough.
  Qed.

  Definition profiler := on_differences profile_writer at_first advance excluded.

  Variables (low beyond n : Z) (d : Z -> Z) (congruences : list (poly * poly)).
  Hypothesis confined : forall i, i < low \/ n + beyond < i -> d i = 0.
  Definition running t := initial m + sum low t d.

  Lemma running_early t : t < low -> running t = initial m.
  Proof. intro. unfold running. rewrite sum_empty; lia. Qed.

  Lemma running_step t : running t - running (t - 1) = d t.
  Proof.
    destruct (Z_lt_le_dec t low); [rewrite !running_early, confined | unfold running; rewrite (sum_last _ t)]; lia.
  Qed.

  Lemma running_late t : n + beyond <= t -> running t = running (n + beyond).
  Proof. intro. unfold running. f_equal. apply sum_trim; auto with zarith. Qed.

  Lemma running_congruent : Forall (obeys low beyond n d) congruences -> forall w k, In (w, k) congruences ->
    (value k 0 n | sum low (n + beyond) (fun i => value w i n * (running i - running (i - 1)))).
  Proof.
    rewrite Forall_forall. intros A w k I%A. erewrite sum_ext; [exact I|]. intros. cbn beta. now rewrite running_step.
  Qed.

  Lemma running_inside j : low <= n + beyond -> exists i, low - 1 <= i <= n + beyond /\ running j = running i.
  Proof.
    intro. destruct (Z_lt_le_dec j low); [exists (low - 1); rewrite !running_early; lia|].
    destruct (Z_lt_le_dec j (n + beyond)); [exists j | exists (n + beyond); rewrite running_late by easy]; lia.
  Qed.

  Theorem never_excluded l t p : forallb (justified l low beyond congruences) (exclusions m) = true -> covers l n ->
    low <= n + beyond -> Forall (obeys low beyond n d) congruences -> n + beyond <= t ->
    describes running t p -> excluded p = false.
  Proof.
    intros J C long A T D. apply not_true_is_false.
    intros (e & I & E)%existsb_exists. rewrite forallb_forall in J. apply J in I. clear J.
    pose proof (running_early (low - 1) ltac:(lia)) as starts. pose proof (running_late t T) as finishes.
    pose proof (running_congruent A) as congruent.
    unfold justified, falls_under in *. destruct (why e).
    - eapply (total_rule l) with (u := running); try eassumption. rewrite <- finishes.
      destruct p; try easy; tests; cbn in D; intuition congruence.
    - destruct p as [|v sign changes peak| |]; try easy. apply andb_prop in E as [E ?%Nat.leb_le]. tests.
      destruct D as (? & (j & ? & N) & L & P & F & S & _). apply N. destruct (running_inside j long) as (i & ? & ->).
      eapply (moments_rule l) with (u := running); try eassumption; [congruence|..].
      + intros k ?. specialize (L k). lia.
      + intros. apply S; lia.
  Qed.
End Monitor.
