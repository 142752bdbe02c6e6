(* A machine reads the values of one signal on two words, and may find that the words cannot lie in one code.
   A watcher is a machine with its signal. This file has those that test a constraint, or a value at one position. *)
From Smtcheck Require Import Library.Sums Library.Signals Library.Search.

Record machine := Machine {
  kind : Type; kind_writer : writer kind; origin : kind;
  permits : Z -> Z -> bool; take : kind -> Z -> Z -> kind; rejects : kind -> bool }.

Definition on_values {K} (w : writer K) origin := Machine K w origin (fun _ _ => true).
Definition on_differences {K} (w : writer K) origin (step : K -> Z -> K) :=
  on_values w origin (fun s a a' => step s (a - a')).

Definition run m (f f' : Z -> Z) from t := fold_left (fun s i => take m s (f i) (f' i)) (range from t) (origin m).

Lemma run_first m f f' from t : t < from -> run m f f' from t = origin m.
Proof. intro. unfold run. now rewrite range_empty. Qed.

Lemma run_step m f f' from t : from <= t -> run m f f' from t = take m (run m f f' from (t - 1)) (f t) (f' t).
Proof. intro. unfold run. now rewrite range_last, fold_left_app. Qed.

Lemma run_invariant m f f' from (I : Z -> kind m -> Prop) : (forall t, t < from -> I t (origin m)) ->
  (forall t s, from <= t -> I (t - 1) s -> I t (take m s (f t) (f' t))) -> forall t, I t (run m f f' from t).
Proof. intros ? ? t. induction t using (upwards from); [rewrite run_first | rewrite run_step]; auto. Qed.

(* It finds no fault with f and f', if it reads at least the positions from low to high. *)
Definition accepts m f f' low high := (forall i, permits m (f i) (f' i) = true)
  /\ forall from last, from <= low -> high <= last -> rejects m (run m f f' from last) = false.

Lemma accepts_by m f f' low high (I : Z -> kind m -> Prop) : (forall i, permits m (f i) (f' i) = true) ->
  (forall t, t < low -> I t (origin m)) -> (forall t s, I (t - 1) s -> I t (take m s (f t) (f' t))) ->
  (forall t s, high <= t -> I t s -> rejects m s = false) -> accepts m f f' low high.
Proof.
  intros ? ? ? E. split; [easy|]. intros from last ? ?. apply (E last), run_invariant; auto with zarith.
Qed.

(* It must read the positions from `opening` to n + `closing`. *)
Record watcher := Watcher { watched : signal; opening : Z; closing : Z; judge : machine }.

Definition faithful n x x' w :=
  accepts (judge w) (signal_at (watched w) n x) (signal_at (watched w) n x') (opening w) (n + closing w).

(* The signal from low to n + beyond, and 0 elsewhere. *)
Definition inside (s : signal) (low beyond : Z) := masked 0 (FromStart low) (FromEnd beyond) s.
Definition watching s low beyond := Watcher (inside s low beyond) low beyond.

Lemma inside_at s low beyond n x i : low <= i <= n + beyond -> signal_at (inside s low beyond) n x i = signal_at s n x i.
Proof. intro. unfold inside. rewrite masked_at. cbn [spot]. rewrite past_plus. compare; cbn [andb]; lia. Qed.

Lemma outside_at s low beyond n x i : i < low \/ n + beyond < i -> signal_at (inside s low beyond) n x i = 0.
Proof. intro. unfold inside. rewrite masked_at. cbn [spot]. rewrite past_plus. compare; cbn [andb]; lia. Qed.

Definition always (outside : Z) (test : Z -> Z -> bool) from to s :=
  Watcher (masked outside from to s) 1 (match to with FromEnd c => c | _ => 0 end)
    (Machine unit nothing tt test (fun _ _ _ => tt) (fun _ => false)).

Lemma always_faithful outside test from to s n x x' : test outside outside = true ->
  (forall i, spot n from <= i <= spot n to -> test (signal_at s n x i) (signal_at s n x' i) = true) ->
  faithful n x x' (always outside test from to s).
Proof.
  intros ? H'. split; [|easy]. intro i. cbn [always judge watched permits]. rewrite !masked_at.
  compare; cbn [andb]; auto.
Qed.

(* A check whose value is that of a signal at one position. *)
Definition equal_at a s := always 0 Z.eqb a a s.

Theorem equal_at_faithful a s n x x' :
  signal_at s n x (spot n a) = signal_at s n x' (spot n a) -> faithful n x x' (equal_at a s).
Proof. intro. apply always_faithful; [easy|]. intros. replace i with (spot n a) by lia. now apply Z.eqb_eq. Qed.

(* A constraint that holds at each position between two anchors. The signal is 1 where it holds. *)
Definition everywhere := always 1 (fun a a' => (a =? 1) && (a' =? 1)).
Definition throughout (low high : Z) (f : Z -> Z) := forall i, low <= i <= high -> f i = 1.

Theorem everywhere_faithful from to s n x x' : throughout (spot n from) (spot n to) (signal_at s n x) ->
  throughout (spot n from) (spot n to) (signal_at s n x') -> faithful n x x' (everywhere from to s).
Proof. intros H H'. apply always_faithful; [easy|]. intros. now rewrite H, H'. Qed.

Lemma at_every test low high : forallb test (range low high) = true -> throughout low high (fun i => Z.b2z (test i)).
Proof. intros ? i ?%in_range. tests. now rewrite H. Qed.

Lemma at_one f j test : test = true -> f j = Z.b2z test -> throughout j j f.
Proof. intros -> ? i ?. now replace i with j by lia. Qed.

Lemma at_multiples k low beyond s n x : 0 < k ->
  throughout low (past (n / k) beyond) (fun i => signal_at s n x (k * i)) ->
  throughout (k * low) (past n (k * beyond)) (signal_at (sparse 1 k s) n x).
Proof.
  rewrite !past_plus. intros K H j J. rewrite sparse_at. compare; [|easy]. apply Z.div_exact in e; [|lia]. rewrite e. apply H.
  split; [nia|]. rewrite <- Z.div_add by lia. apply Z.div_le_mono; lia.
Qed.

(* A constraint that holds at some position. *)
Definition somewhere s low beyond := watching s low beyond
  (on_values (both boolean boolean) (false, false) (fun seen a a' => (fst seen || (a =? 1), snd seen || (a' =? 1)))
     (fun seen => negb (fst seen && snd seen))).
Definition once_between (low high : Z) (f : Z -> Z) := exists i, low <= i <= high /\ f i = 1.

Theorem somewhere_faithful s low beyond n x x' : once_between low (past n beyond) (signal_at s n x) ->
  once_between low (past n beyond) (signal_at s n x') -> faithful n x x' (somewhere s low beyond).
Proof.
  rewrite past_plus. intros (i & ? & E) (j & ? & E'). rewrite <- (inside_at s low beyond) in E, E' by easy.
  apply (accepts_by (judge (somewhere s low beyond)) _ _ _ _
           (fun t seen => (i <= t -> fst seen = true) /\ (j <= t -> snd seen = true)));
    cbn -[inside signal_at]; try easy; [lia|..].
  - intros t seen [A B]. split; intro.
    + destruct (Z.eq_dec t i) as [->|]; [rewrite E; apply orb_true_r | now rewrite A by lia].
    + destruct (Z.eq_dec t j) as [->|]; [rewrite E'; apply orb_true_r | now rewrite B by lia].
  - intros t seen ? [-> ->]; easy || lia.
Qed.

Lemma at_some test low high : existsb test (range low high) = true -> once_between low high (fun i => Z.b2z (test i)).
Proof. intros (i & ?%in_range & E)%existsb_exists. exists i. now rewrite E. Qed.

Lemma next_watcher n x x' (lag : Z) w ws : faithful n x x' w -> Forall (fun w => faithful n x x' (snd w)) ws ->
  Forall (fun w => faithful n x x' (snd w)) ((lag, w) :: ws).
Proof. now constructor. Qed.
