(* Another clock. Let r and r' be running sums that never fall, and u = r - r'. A check that sums a quadratic in r
   differs by a multiple of the sum of (r + r') u, beside a multiple of the sum of u. Since r + r' grows at least as
   much as u moves, it serves as the position in the moment rule for one change of sign. *)
From Smtcheck Require Import Library.Sums Library.Polynomials Library.Rules Library.Signals Library.Checks
  Library.Search Library.Machines Library.Monitors Library.Methods.

Lemma one_change low high m P (u : Z -> Z) : factored m P -> (m <= 1)%nat -> low <= high ->
  (forall i, low <= i <= high -> u i <> 0 -> 0 < P i * u i) ->
  exists k t, low <= t <= high
    /\ forall i, low <= i <= high -> u i <> 0 -> (i <= t -> 0 < k * u i) /\ (t < i -> k * u i < 0).
Proof.
  intros [k|? ? t [k|]] ? ? S; [exists k, high | | lia].
  - split; [lia|]. intros i I ?%(S i I). lia.
  - destruct (Z_lt_le_dec t low); [exists (- k), high | exists k, (Z.min t high)]; (split; [lia|]);
      intros i I N%(S i I); rewrite <- Z.mul_assoc in N; apply Z.lt_0_mul in N; lia.
Qed.

Theorem clock_rule low high m P (clock u : Z -> Z) j : factored m P -> (m <= 1)%nat ->
  (forall i, low <= i <= high -> u i <> 0 -> 0 < P i * u i) ->
  (forall i j, low <= i <= j -> j <= high -> Z.abs (u j - u i) <= clock j - clock i) ->
  sum low high u = 0 -> sum low high (fun i => clock i * u i) = 0 -> low <= j <= high -> u j = 0.
Proof.
  intros F M S G Z0 Z1 J. destruct (one_change low high m P u) as (k & t & T & K); try easy; [lia|].
  assert (forall i, low <= i <= high -> u i = 0 \/ u i = u t \/ 0 < (clock t - clock i) * (k * u i)) as cases.
  { intros i I. destruct (Z.eq_dec (u i) 0) as [|N%(K i I)]; [auto|]. destruct (Z.eq_dec (u i) (u t)); [auto|].
    right. right. apply Z.lt_0_mul. generalize (G i t) (G t i). lia. }
  assert (forall i, low <= i <= high -> u i = 0 \/ u i = u t) as level.
  { intros i I. destruct (cases i I) as [|[|Q]]; auto. exfalso.
    apply (sum_positive low high (fun i => (clock t - clock i) * (k * u i)) i) in Q; try easy.
    - rewrite (sum_linear _ _ (clock t * k) (- k) u (fun i => clock i * u i)) in Q by (intros; ring). lia.
    - intros h H. destruct (Z.eq_dec (u h) 0) as [->|N%(K h H)]; [lia|]. generalize (G h t) (G t h).
      destruct (Z_lt_le_dec t h); intros; [apply Z.mul_nonpos_nonpos | apply Z.mul_nonneg_nonneg]; lia. }
  destruct (Z.eq_dec (u j) 0); [easy|]. destruct (level j J) as [|E]; [easy|].
  assert (0 < sum low high (fun i => u t * u i)) as Q.
  { apply (sum_positive _ _ _ j); [|easy|nia]. intros i [-> | ->]%level; nia. }
  rewrite (sum_scale _ _ (u t) u) in Q by easy. lia.
Qed.

Section Clock.
  (* The signal lies from 0 to `top`, and |u| is at most `peak`. Row `first_order` of the family gives `scale` times the
     sum of u. In the term of `second`, i stands for r; it is `square` r^2 + `straight` r and a constant. *)
  Variables (l : lengths) (f : family) (top peak : Z) (first_order : row) (scale : Z) (second : check) (square straight : Z).

  Let m := Monitor 0 top 2 peak [].
  Let fair a := (0 <=? a) && (a <=? top).

  Definition clocked := watching (source f) 1 (beyond f)
    (on_values profile_writer Flat (fun p a a' => if fair a && fair a' then advance m p (a - a') else Lost)
       (fun p => match p with Fine u _ changes most => (u =? 0) && Nat.leb changes 1 && (most <=? peak) | _ => false end)).

  Let last : poly := Len + Const (beyond f).
  Let t := summand second.
  Let divides := divisor_term second.

  Definition clock_valid :=
    (low f =? 1) && (1 <=? least l + beyond f) && (0 <=? top) && (0 <? scale * scale) && (0 <? square * square)
    && is_constant l (summed l 1 (beyond f) (congruences f) 0 0 top peak first_order) scale 0
    && linear t && linear divides
    && vanishes (offset t - put (offset t) (Const 0) Len - (Const square * Pos + Const straight) * Pos)
    && (is_zero l (offset divides)
        || positive l (Const (denominator t) * offset divides
                       - Const (denominator divides * Z.abs square * peak * top) * last * (last + Const 1))).

  Definition clock_residue n x := reduced (divisor second) n
    (sum 1 (past n (beyond f)) (fun i => term_at t (sum 1 i (signal_at (source f) n x)) n 0)).

  Section Words.
    Variables (n : Z) (x x' : list Z).
    Let high := n + beyond f.
    Let s y := signal_at (inside (source f) 1 (beyond f)) n y.
    Let d i := s x i - s x' i.
    Let u := running m 1 d.
    Let r y i := sum 1 i (s y).
    Let clock i := r x i + r x' i.

    Lemma u_is i : u i = r x i - r x' i.
    Proof. unfold u, running, r. rewrite (sum_linear _ _ 1 (-1) (s x) (s x')); cbn [initial m]; unfold d; lia. Qed.

    Lemma growth y i j : (forall k, k <= j -> 0 <= s y k <= top) -> 0 <= i <= j -> 0 <= r y j - r y i <= top * (j - i).
    Proof.
      induction j as [j ?|j ? IH] using (upwards (i + 1)); intros R ?; [replace j with i; lia|].
      unfold r in *. rewrite (sum_last 1 j) by lia. specialize (IH ltac:(intros; apply R; lia)). specialize (R j). lia.
    Qed.

    Lemma second_order : clock_valid = true -> covers l n -> clock_residue n x = clock_residue n x' ->
      (forall y i, y = x \/ y = x' -> 1 <= i <= high -> 0 <= r y i <= top * i) ->
      (forall i, 1 <= i <= high -> Z.abs (u i) <= peak) -> sum 1 high u = 0 -> sum 1 high (fun i => clock i * u i) = 0.
    Proof.
      intros [[[[[[[[[_ N]%andb_prop _]%andb_prop _]%andb_prop Q]%andb_prop _]%andb_prop L]%andb_prop L']%andb_prop V]%andb_prop M]%andb_prop
        C [z E]%same_reduced R P Z0. apply Z.leb_le in N. apply Z.ltb_lt in Q. pose proof (covers_least _ _ C).
      rewrite past_plus in E. fold high divides in E. set (total := sum 1 high (fun i => clock i * u i)).
      assert (square * total = denominator t * (z * term_at divides 0 n 0)) as T.
      { rewrite <- E, Z.mul_sub_distr_l, <- Z.add_opp_r, <- Z.mul_opp_l.
        transitivity (square * total + straight * sum 1 high u); [lia|]. unfold total.
        erewrite <- !sum_linear by reflexivity. apply sum_ext. intros i I. cbn beta.
        assert (forall y, y = x \/ y = x' -> denominator t * term_at t (sum 1 i (signal_at (source f) n y)) n 0
                  = value (offset t) 0 n + (square * r y i + straight) * r y i) as G.
        { intros y Y. rewrite (sum_ext 1 i _ (s y)) by (intros; unfold s; rewrite inside_at; lia). fold (r y i).
          rewrite (linear_sound _ n L) by now apply R. apply (vanishes_sound (r y i) n) in V. values. lia. }
        rewrite Z.mul_opp_l, !G, u_is by auto. unfold clock. ring. }
      assert (Z.abs total <= peak * top * high * (high + 1)) as B.
      { etransitivity; [apply sum_abs|]. set (F i := peak * top * i * (i + 1)).
        transitivity (sum 1 high (fun i => F i - F (i - 1))); [|rewrite sum_telescope; unfold F; lia].
        apply sum_le. intros i I. rewrite Z.abs_mul. transitivity (2 * top * i * peak); [|unfold F; lia].
        generalize (R x i) (R x' i) (P i I). unfold clock. intros. apply Z.mul_le_mono_nonneg; intuition lia. }
      pose proof (linear_sound _ n L' 0 0 (Z.le_refl 0)) as D. apply denominator_positive in L, L'.
      clearbody total. clear E R P V Z0. apply orb_prop in M as [M|M].
      - rewrite (is_zero_sound _ _ _ _ M C) in D. assert (term_at divides 0 n 0 = 0) as E by nia. rewrite E in T. nia.
      - apply (positive_sound l 0 0 0 0 n C) in M. unfold last in M. cbn [value] in M. fold high in M.
        rewrite Z.mul_0_r, Z.add_0_r in D. rewrite <- D in M. set (k := denominator t * term_at divides 0 n 0).
        assert (Z.abs (square * total) < k) as K.
        { rewrite Z.abs_mul. apply (Z.le_lt_trans _ (Z.abs square * (peak * top * high * (high + 1)))).
          - apply Z.mul_le_mono_nonneg_l; lia.
          - apply (Z.mul_lt_mono_pos_l (denominator divides)); unfold k; lia. }
        assert (square * total = z * k) as E by (unfold k; lia). clearbody k. clear - K E Q.
        assert (z <= -1 \/ z = 0 \/ 1 <= z) as [|[|]] by lia; nia.
    Qed.

    Theorem clocked_faithful : clock_valid = true -> covers l n -> agree n x x' f ->
      clock_residue n x = clock_residue n x' -> faithful n x x' clocked.
    Proof.
      intros V C A%agree_inside E. pose proof (second_order V C E) as second_vanishes. clear E.
      do 4 apply andb_prop in V as [V _]. apply andb_prop in V as [V K]. tests. rewrite H in A.
      pose proof (covers_least _ _ C). assert (1 <= n + beyond f) as long by lia.
      assert (forall i, i < 1 \/ n + beyond f < i -> d i = 0) as confined by (intros; unfold d, s; now rewrite !outside_at).
      apply (accepts_by (judge clocked) _ _ _ _ (fun t p =>
        describes m u t p /\ (p <> Lost -> forall y k, y = x \/ y = x' -> k <= t -> 0 <= s y k <= top))); try easy.
      - intros i I. cbn in I. split; [intros j ?; apply running_early; lia|]. intros. unfold s. rewrite outside_at; lia.
      - intros i p [D%describes_advance R]. cbn [clocked watching judge take on_values watched]. fold (s x i) (s x' i).
        destruct (_ && _) eqn:F; [|easy]. unfold u in D at 2 3. rewrite (running_step _ _ _ _ _ confined) in D.
        split; [easy|]. intros N y k Y ?. unfold fair in F. tests.
        destruct (Z.eq_dec k i) as [->|]; [destruct Y; subst y; lia|]. apply R; [now intros -> | easy | lia].
      - intros i [|v sign changes most| |] I [D R]; try easy. cbn in I. apply not_true_is_false.
        intros [[->%Z.eqb_eq M%Nat.leb_le]%andb_prop ?%Z.leb_le]%andb_prop. specialize (R ltac:(easy)).
        destruct D as (E & (j & _ & N) & L & P & F & S & _). unfold u in E. rewrite (running_late _ _ _ _ _ confined) in E by easy.
        assert (forall y a b, y = x \/ y = x' -> 0 <= a <= b -> b <= high -> 0 <= r y b - r y a <= top * (b - a)) as G.
        { intros. apply growth; [intros; apply R|]; easy || lia. }
        assert (sum 1 high u = 0) as Z0.
        { apply (constant_obeyed l 1 (beyond f) n C _ _ _ u) in K as [z Q]; [fold high in Q; nia|].
          apply summed_sound; try easy; [now apply running_congruent|]. intros k ?. generalize (L k). cbn [stride m]. lia. }
        apply N. destruct (running_inside m 1 _ _ d confined j long) as (k & ? & Q). fold u in Q. rewrite Q.
        destruct (Z.eq_dec k 0) as [->|]; [easy|]. apply (clock_rule 1 high changes P clock); try easy; [..|lia].
        + intros. apply S; lia.
        + intros a b ? ?. rewrite !u_is. generalize (G x a b) (G x' a b). unfold clock. intuition lia.
        + apply second_vanishes; [| |easy].
          * intros y a Y ?. generalize (G y 0 a Y). change (r y 0) with 0. lia.
          * intros a ?. generalize (L a). lia.
    Qed.
  End Words.
End Clock.
