(* The ways to use the congruences of one family, each of them a machine on the differences of its signal. *)
From Smtcheck Require Import Library.Sums Library.Polynomials Library.Rules Library.Signals Library.Checks
  Library.Search Library.Machines Library.Monitors.

(* `Tally`: congruence number k has the constant weight c and the constant modulus m, so follow its sum exactly.
   `Drift`: it has a constant weight c and no modulus. Follow an upper bound on `sign` times the sum. The bound never
   falls below -cap, and is given up above cap.
   `Summed`: u starts and ends at 0 and keeps within limits, so the rows give congruences on u for another method. *)
Inductive method :=
| Profiles (m : monitor)
| Tally (k : nat) (c m : Z)
| Drift (k : nat) (c sign cap : Z)
| Summed (stride peak : Z) (rows : list row) (inner : method).

Definition bounded (stride peak u d : Z) := (Z.abs (u + d) <=? peak) && (Z.abs d <=? stride).

(* The inner machine reads u, in place of its steps. *)
Definition summing stride peak (inner : machine) :=
  on_differences (optional (both integer (kind_writer inner))) (Some (0, origin inner))
    (fun s d => match s with
                | Some (u, k) => if bounded stride peak u d then Some (u + d, take inner k (u + d) 0) else None
                | None => None
                end)
    (fun s => match s with Some (u, k) => (u =? 0) && rejects inner k | None => false end).

Fixpoint machine_of (how : method) : machine :=
  match how with
  | Profiles m => profiler m
  | Tally _ c m => on_differences integer 0 (fun s d => (s + c * d) mod m) (fun s => negb (s =? 0))
  | Drift _ _ sign cap =>
      on_differences (optional integer) (Some 0)
        (fun s d => match s with
                    | Some s => if cap <? s + sign * d then None else Some (Z.max (- cap) (s + sign * d))
                    | None => None
                    end)
        (fun s => match s with Some s => s <? 0 | None => false end)
  | Summed stride peak _ inner => summing stride peak (machine_of inner)
  end.

Definition plain := Monitor 0 0 0 0 [].

Section Methods.
  Variables (l : lengths) (low beyond n : Z).

  Definition is_constant (c : poly * poly) (w m : Z) := is_zero l (fst c - Const w) && is_zero l (snd c - Const m).

  Fixpoint valid (cs : list (poly * poly)) (how : method) : bool :=
    match how with
    | Profiles m => (0 <=? stride m) && forallb (justified m l low beyond cs) (exclusions m)
    | Tally k c m => (0 <? m) && is_constant (congruence cs k) c m
    | Drift k c _ _ => (0 <? c * c) && is_constant (congruence cs k) c 0
    | Summed stride peak rows inner =>
        (0 <=? stride) && (0 <=? peak) && valid (map (summed l low beyond cs 0 0 stride peak) rows) inner
    end.

  Hypotheses (covered : covers l n) (long_enough : low <= n + beyond).
  Let confined (d : Z -> Z) := forall i, i < low \/ n + beyond < i -> d i = 0.

  Lemma constant_obeyed c w m d : is_constant c w m = true -> obeys low beyond n d c -> (m | w * sum low (n + beyond) d).
  Proof.
    intros [W M%(fun H => is_zero_sound _ _ 0 n H covered)]%andb_prop [z E]. exists z. cbn [value] in M.
    rewrite (sum_scale _ _ w d) in E; [nia|]. intros i _. apply (is_zero_sound _ _ i n) in W; [|easy]. cbn [value] in W. nia.
  Qed.

  Lemma sum_step d t : confined d -> sum low t d = sum low (t - 1) d + d t.
  Proof. intro C. generalize (running_step plain _ _ _ _ C t). unfold running. lia. Qed.

  Lemma summing_run stride peak inner f f' from : let d i := f i - f' i in let u t := sum low t d in
    confined d -> 0 <= stride -> 0 <= peak -> from <= low -> forall t,
    match run (summing stride peak inner) f f' from t with
    | Some (v, k) => v = u t /\ k = run inner u (fun _ => 0) from t
                     /\ forall j, j <= t -> Z.abs (u j) <= peak /\ Z.abs (u j - u (j - 1)) <= stride
    | None => True
    end.
  Proof.
    intros d u C ? ? ? t. induction t as [t ?|t ? IH] using (upwards from).
    - rewrite !run_first by easy. cbn. unfold u. repeat split; rewrite !sum_empty; lia.
    - rewrite (run_step (summing _ _ _)), (run_step inner) by easy. destruct (run (summing _ _ _) _ _ _ _) as [[v k]|]; [|easy].
      destruct IH as (-> & -> & L). cbn [take summing on_differences on_values]. unfold bounded.
      pose proof (sum_step d t C : u t = u (t - 1) + (f t - f' t)) as E. rewrite <- E.
      destruct (_ && _) eqn:B; [tests | easy]. do 2 (split; [easy|]). intros j ?.
      destruct (Z.eq_dec j t) as [->|]; [|apply L]; lia.
  Qed.

  Theorem method_sound how : forall cs f f', valid cs how = true -> confined (fun i => f i - f' i) ->
    Forall (obeys low beyond n (fun i => f i - f' i)) cs -> accepts (machine_of how) f f' low (n + beyond).
  Proof.
    induction how as [m|k c m|k c sign cap|stride peak rows inner IH]; intros cs f f' V C A; cbn [valid] in V;
      set (d := fun i => f i - f' i) in *;
      assert (forall t, n + beyond <= t -> sum low t d = sum low (n + beyond) d) as late
        by (intros; apply sum_trim; auto with zarith).
    - apply andb_prop in V as [?%Z.leb_le V]. apply (accepts_by (profiler m) _ _ _ _ (describes m (running m low d))); try easy.
      + intros. apply describes_first. intros. apply running_early. lia.
      + intros t s D%describes_advance. now rewrite (running_step _ _ _ _ _ C) in D.
      + intros. eapply never_excluded; eauto.
    - apply andb_prop in V as [?%Z.ltb_lt V]. pose proof (constant_obeyed _ _ _ d V (nth_obeyed _ _ _ _ _ k A)) as D.
      apply (accepts_by (machine_of (Tally k c m)) _ _ _ _ (fun t s => s = (c * sum low t d) mod m)); try easy.
      + intros. now rewrite sum_empty, Z.mul_0_r.
      + intros t s ->. cbn. now rewrite Zplus_mod_idemp_l, (sum_step d t), Z.mul_add_distr_l.
      + intros t s T%late ->. apply Z.mod_divide in D; [|lia]. cbn. now rewrite T, D.
    - apply andb_prop in V as [?%Z.ltb_lt V]. destruct (constant_obeyed _ _ _ d V (nth_obeyed _ _ _ _ _ k A)) as [z E].
      apply (accepts_by (machine_of (Drift k c sign cap)) _ _ _ _
               (fun t s => match s with Some s => sign * sum low t d <= s | None => True end)); try easy.
      + intros. cbn. rewrite sum_empty; lia.
      + intros t [s|] ?; [|easy]. cbn. compare; [easy|]. rewrite sum_step by easy. unfold d at 2. lia.
      + intros t [s|] T%late B; [|easy]. rewrite T in B. apply Z.ltb_ge. assert (sum low (n + beyond) d = 0); nia.
    - apply andb_prop in V as [[S%Z.leb_le P%Z.leb_le]%andb_prop V]. split; [easy|]. intros from last F T.
      generalize (summing_run stride peak (machine_of inner) f f' from C S P F last). fold d. cbn [machine_of].
      destruct (run _ _ _ _ _) as [[v k]|]; [|easy]. intros (-> & -> & L). cbn [rejects summing on_differences on_values].
      compare; [|easy]. rewrite late in e by easy. apply (IH _ _ _ V); try easy.
      + intros i [|]; [rewrite sum_empty | rewrite late]; lia.
      + apply Forall_forall. intros c (r & <- & _)%in_map_iff. unfold obeys.
        erewrite sum_ext; [apply (summed_sound l low beyond cs 0 0 stride peak) with (u := running plain low d)|]; try easy.
        * apply running_early. lia.
        * now apply running_congruent.
        * intros. apply L. lia.
        * intros. cbn [running plain initial]. unfold running. cbn [initial plain]. lia.
  Qed.
End Methods.

Definition using_method (f : family) (how : method) := watching (source f) (low f) (beyond f) (machine_of how).

Lemma agree_inside n x x' f : agree n x x' f ->
  Forall (obeys (low f) (beyond f) n (difference (inside (source f) (low f) (beyond f)) n x x')) (congruences f).
Proof.
  apply Forall_impl. intros c H. unfold obeys. erewrite sum_ext; [exact H|]. intros. unfold difference.
  now rewrite !inside_at.
Qed.

Theorem method_faithful l f how n x x' :
  (low f <=? least l + beyond f) && valid l (low f) (beyond f) (congruences f) how = true ->
  covers l n -> agree n x x' f -> faithful n x x' (using_method f how).
Proof.
  intros [?%Z.leb_le V]%andb_prop C A%agree_inside. pose proof (covers_least _ _ C).
  apply (method_sound l) with (cs := congruences f); try easy; [cbn; lia|].
  intros. cbn [watched using_method watching]. now rewrite !outside_at.
Qed.
