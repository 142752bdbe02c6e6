(* Sums whose weights are no polynomials: positive weights, powers, and sums over pairs of positions. *)
From Smtcheck Require Import Library.Sums Library.Signals Library.Checks Library.Search Library.Machines.

Section Weights.
  Variables (s : signal) (low beyond n : Z) (x x' : list Z).
  Let high := n + beyond.
  Let d := difference (inside s low beyond) n x x'.

  Definition balanced (w : Z -> Z) := sum low high (fun i => w i * d i) = 0.

  Lemma equal_sums w g g' : sum low (past n beyond) g = sum low (past n beyond) g' ->
    (forall i, g i = w i * signal_at s n x i /\ g' i = w i * signal_at s n x' i) -> balanced w.
  Proof.
    rewrite past_plus. intros E G. red. unfold high. rewrite (sum_linear _ _ 1 (-1) g g'); [lia|]. intros i ?.
    destruct (G i) as [-> ->]. unfold d, difference. rewrite !inside_at; lia.
  Qed.

  Lemma confined i : i < low \/ high < i -> d i = 0.
  Proof. intro. unfold d, difference. now rewrite !outside_at. Qed.

  (* Under positive weights, the differences take both signs or neither. *)
  Definition signs := watching s low beyond (on_differences (both boolean boolean) (false, false)
    (fun seen d => (fst seen || (0 <? d), snd seen || (d <? 0))) (fun seen => xorb (fst seen) (snd seen))).

  Theorem signs_faithful w : balanced w -> (forall i, low <= i <= n + beyond -> 0 < w i) -> faithful n x x' signs.
  Proof.
    intros B W. assert (forall k j, 0 < k * d j -> (forall i, i <= high -> 0 <= k * d i) -> False) as K.
    { intros k j J P. assert (low <= j <= high) by (generalize (confined j); nia).
      assert (0 < sum low high (fun i => w i * (k * d i))) as Q.
      { apply (sum_positive _ _ _ j); [intros i I; generalize (W i I) (P i) | easy | generalize (W j)]; nia. }
      rewrite (sum_scale _ _ k (fun i => w i * d i)), B in Q; lia. }
    apply (accepts_by (judge signs) _ _ _ _ (fun t seen =>
      (if fst seen then exists j, 0 < d j else forall i, i <= t -> d i <= 0)
      /\ (if snd seen then exists j, d j < 0 else forall i, i <= t -> 0 <= d i))); try easy.
    - intros t T. cbn in T. split; intros i ?; rewrite confined; lia.
    - intros t [up down] [U D]. cbn [judge signs watching take on_differences on_values fst snd watched] in *.
      change (_ - _) with (d t).
      split; [destruct up | destruct down]; try easy; cbn [orb]; compare; eauto;
        intros i ?; (destruct (Z.eq_dec i t) as [->|]; [easy|]); (apply U || apply D); lia.
    - intros t [[|] [|]] T [U D]; try easy; cbn in T, U, D; exfalso.
      + destruct U as [j ?]. apply (K 1 j); [|intros i ?; specialize (D i)]; lia.
      + destruct D as [j ?]. apply (K (-1) j); [|intros i ?; specialize (U i)]; lia.
  Qed.

  (* Under the weights b^(i + c), add up the differences as digits. Each digit of the sum must be 0. *)
  Definition carries (b : Z) := watching s low beyond (on_differences (optional integer) (Some 0)
    (fun carry d => match carry with Some c => if (c + d) mod b =? 0 then Some ((c + d) / b) else None | None => None end)
    (fun carry => match carry with Some 0 => false | _ => true end)).

  Theorem carries_faithful b c : balanced (fun i => b ^ past i c) -> (0 <? b) && (0 <=? low + c) = true ->
    faithful n x x' (carries b).
  Proof.
    intros B ?. tests. set (rest t := sum (t + 1) high (fun i => b ^ (i - t - 1) * d i)).
    assert (rest (low - 1) = 0) as R.
    { red in B. rewrite (sum_scale _ _ (b ^ (low + c)) (fun i => b ^ (i - (low - 1) - 1) * d i)) in B.
      - unfold rest. rewrite Z.sub_add. pose proof (Z.pow_pos_nonneg b (low + c)). nia.
      - intros. rewrite past_plus, Z.mul_assoc, <- Z.pow_add_r by lia. do 2 f_equal. lia. }
    assert (forall t, rest (t - 1) = d t + b * rest t) as S.
    { intro t. unfold rest. rewrite Z.sub_add. destruct (Z_lt_le_dec high t); [rewrite !sum_empty, confined; lia|].
      rewrite sum_first by easy. replace (t - (t - 1) - 1) with 0 by lia. f_equal; [lia|]. apply sum_scale. intros.
      rewrite Z.mul_assoc, <- Z.pow_succ_r by lia. do 2 f_equal. lia. }
    apply (accepts_by (judge (carries b)) _ _ _ _ (fun t carry => carry = Some (- rest (Z.max (low - 1) t)))); try easy.
    - intros t T. cbn in T. now rewrite Z.max_l, R by lia.
    - intros t ? ->. cbn [judge carries watching take on_differences on_values watched].
      change (signal_at _ n x t - _) with (d t).
      replace (_ + d t) with (- rest (Z.max (low - 1) t) * b); [now rewrite Z_mod_mult, Z.div_mul by lia|].
      destruct (Z_lt_le_dec t low); [rewrite !Z.max_l, R, confined | rewrite !Z.max_r, S]; lia.
    - intros t ? T ->. cbn in T. unfold rest. now rewrite sum_empty by lia.
  Qed.
End Weights.

(* The sum of g(x_i, x_j) over i < j, modulo m, as in a count of inversions. For each symbol b, keep the sum of g(x_i, b)
   over the positions so far. The machine reads each symbol plus 1, so that 0 stands for none. *)
Section Inversions.
  Variables (q m : Z) (g : Z -> Z -> Z).

  Definition over_pairs (from last : Z) (g : Z -> Z -> Z) := sum from last (fun j => sum from (j - 1) (fun i => g i j)).

  Lemma by_first_position n h : sum 1 n (fun i => sum (i + 1) n (fun j => h i j)) = over_pairs 1 n h.
  Proof.
    unfold over_pairs. by_terms 1 n; [easy|]. rewrite <- IH, (sum_empty (n + 1)) by lia.
    rewrite (sum_linear _ _ 1 1 (fun i => sum (i + 1) (n - 1) (fun j => h i j)) (fun i => h i n)); [lia|].
    intros. rewrite sum_last; lia.
  Qed.

  Lemma by_first_but_last n h : sum 1 (n - 1) (fun i => sum (i + 1) n (fun j => h i j)) = over_pairs 1 n h.
  Proof. rewrite <- by_first_position. symmetry. apply sum_trim; try lia. intros. apply sum_empty. lia. Qed.

  Let G a b := if (a =? 0) || (b =? 0) then 0 else g (a - 1) (b - 1).
  Let raised := Bind Symbol (Formula (fun v _ => hd 0 v + 1)).
  Let looked_up (sums : list Z) b := nth (Z.to_nat b) sums 0.
  Let adding sums a := map (fun b => (looked_up sums b + G a b) mod m) (range 0 q).

  Definition inversions := let zeros := map (fun _ => 0) (range 0 q) in
    watching raised 1 0 (on_values (both (both (many integer) (many integer)) integer) (zeros, zeros, 0)
      (fun '(sums, sums', total) a a' => (adding sums a, adding sums' a', (total + looked_up sums a - looked_up sums' a') mod m))
      (fun s => negb (snd s =? 0))).

  Theorem inversions_faithful n x x' : 0 < q -> is_word q n x -> is_word q n x' ->
    over_pairs 1 n (fun i j => g (entry x i) (entry x j)) mod m = over_pairs 1 n (fun i j => g (entry x' i) (entry x' j)) mod m ->
    faithful n x x' inversions.
  Proof.
    intros Q W W' E. split; [easy|]. cbn [opening closing inversions watching watched]. intros from last ? ?.
    set (f y := signal_at (inside raised 1 0) n y). fold (f x) (f x').
    assert (forall y i, is_word q n y -> (i < 1 \/ n < i) /\ f y i = 0 \/ 1 <= i <= n /\ f y i = entry y i + 1 /\ 1 <= f y i <= q) as F.
    { intros y i Y. assert (i < 1 \/ n < i \/ 1 <= i <= n) as [|[|I]] by lia; unfold f; try (rewrite outside_at; lia).
      rewrite inside_at by lia. generalize (entry_symbol _ _ _ i Y I). unfold signal_at. cbn. lia. }
    set (sums y t := map (fun b => sum from t (fun i => G (f y i) b) mod m) (range 0 q)).
    set (total y t := over_pairs from t (fun i j => G (f y i) (f y j))).
    assert (forall y t b, 0 <= b <= q -> looked_up (sums y t) b = sum from t (fun i => G (f y i) b) mod m) as L.
    { intros. unfold looked_up, sums. now rewrite nth_range by lia. }
    assert (forall y, is_word q n y -> total y last = over_pairs 1 n (fun i j => g (entry y i) (entry y j))) as T.
    { intros y Y. unfold total, over_pairs, G. rewrite (sum_trim from 1 n); try lia.
      - apply sum_ext. intros j ?. rewrite (sum_trim from 1 (j - 1)); try lia; [apply sum_ext|]; intros i; intros;
          generalize (F y i Y) (F y j Y); compare; cbn [orb]; try lia. intros. f_equal; lia.
      - intros j ? ?. apply sum_zero. intros i _. generalize (F y j Y). compare; cbn [orb]; lia. }
    rewrite (run_invariant (judge inversions) (f x) (f x') from
               (fun t s => s = (sums x t, sums x' t, (total x t - total x' t) mod m))).
    - cbn. now rewrite !T, Zminus_mod, E, Z.sub_diag by easy.
    - intros t ?. cbn. unfold total, over_pairs, sums. rewrite !sum_empty by easy.
      do 2 f_equal; apply map_ext; intro; now rewrite sum_empty.
    - intros t s ? ->. cbn [take judge inversions watching on_values].
      assert (forall y, adding (sums y (t - 1)) (f y t) = sums y t) as A.
      { intro y. apply map_ext_in. intros b ?%in_range. now rewrite L, Zplus_mod_idemp_l, (sum_last from t). }
      rewrite !A, !L by (generalize (F x t W) (F x' t W'); lia). f_equal.
      rewrite Zminus_mod_idemp_r, Zminus_mod, <- Zplus_mod, <- Zminus_mod. unfold total, over_pairs.
      rewrite !(sum_last from t) by easy. f_equal. lia.
  Qed.
End Inversions.

Ltac weight_times_signal := intro; split; first [reflexivity | apply Z.mul_comm].
Ltac positive_weight :=
  lazymatch goal with
  | |- 0 < _ ^ _ => apply Z.pow_pos_nonneg; [positive_weight | lia]
  | |- 0 < _ * _ => apply Z.mul_pos_pos; positive_weight
  | |- _ => first [lia | apply Z.add_pos_pos; positive_weight]
  end.
