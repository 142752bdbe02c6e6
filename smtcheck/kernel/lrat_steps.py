"""The rules of LRAT. These functions run interpreted or compiled, on flat arrays of 64-bit integers.

A step deletes clauses, or adds a clause C with hints. To justify C, assume all its literals false. Each hint then names
a clause with at most one literal not yet false: that literal becomes true, and if there is none, the conflict shows
that C follows (RUP). Failing that, let p be C's first literal. C still keeps the formula satisfiable if, for each
clause D that holds -p, assuming the rest of D false as well gives a conflict (RAT). A negative hint names such a D, and
the hints after it are for D alone. So a formula that leads to the empty clause has no model.

Clause ids and variables are looked up in hash tables, so their magnitude costs nothing. A table is a run of `records`,
each a header and then SIZE literals, chained from `heads`. records[0] is where the run ends. A stored literal is a
small code, with `code ^ 1` its negation.

RAT needs the clauses that hold a literal, so each literal has a list of them. `latest` gives the newest such clause.
At the place where the literal first stands in a clause, `earlier` gives the one before, or 0.

Assignments are never undone. A literal counts as true while `true[code] >= now`, and `now` only grows.
"""

from typing import NamedTuple

from smtcheck.kernel.lrat_numbers import LETTER_D, Integers

DIMACS, TEXT, BINARY = range(3)
BINARY_A, BINARY_D = -48, 50  # the bytes "a" and "d", read as numbers

KEY, NEXT, SIZE, VISITED, HEADER = range(5)  # a deleted record has key 0
CLOCK, ORIGINALS, REFUTED, LISTED = range(4)

OK, FULL, MALFORMED, BAD_VARIABLE, BAD_ID, ID_IN_USE, UNKNOWN_HINT, NOT_UNIT, NO_CONFLICT, OPEN_CANDIDATE = range(10)


class Store(NamedTuple):
    clauses: Integers
    clause_heads: Integers
    variables: Integers
    variable_heads: Integers
    true: Integers
    latest: Integers  # by literal
    earlier: Integers  # by place in `clauses`
    counters: Integers


def replay(store: Store, syntax: int, largest_variable: int, numbers: Integers, at: int, count: int) -> tuple[int, ...]:
    """Take every whole step in numbers[at:count]; a DIMACS clause is a step that needs no justification.

    Returns a status, where the first step not taken begins, its clause id, and the number at fault or the room needed.
    """
    clauses, counters = store.clauses, store.counters
    while at < count:
        if syntax == DIMACS:
            deletes, name, first = False, counters[ORIGINALS] + 1, at
        elif at + 1 == count:
            break
        elif syntax == TEXT:
            deletes = numbers[at + 1] == LETTER_D
            name, first = numbers[at], at + (2 if deletes else 1)
        elif numbers[at] == BINARY_D:
            deletes, name, first = True, 0, at + 1
        elif numbers[at] == BINARY_A:
            deletes, name, first = False, numbers[at + 1], at + 2
        else:
            return MALFORMED, at, 0, 0
        middle = list_end(numbers, first, count)
        last = middle
        if syntax != DIMACS and not deletes and middle < count and numbers[middle] == 0:
            last = list_end(numbers, middle + 1, count)
        if last == count:
            break
        if numbers[last] != 0 or name < 0 or name == LETTER_D:
            return MALFORMED, at, 0, 0

        if deletes:
            for index in range(first, last):
                if numbers[index] < 0:
                    return MALFORMED, at, 0, 0
                delete(store, numbers[index])
            at = last + 1
            continue

        if name == 0:
            return BAD_ID, at, name, 0
        if find(clauses, store.clause_heads, name):
            return ID_IN_USE, at, name, 0
        # The clause is written past the end of the run, where no hint can reach it until it is justified.
        clause, size = clauses[0], middle - first
        if clause + HEADER + size > len(clauses) or store.variables[0] + HEADER * size > len(store.variables):
            return FULL, at, name, size
        clauses[clause + SIZE] = size
        for index in range(size):
            literal = numbers[first + index]
            if abs(literal) > largest_variable:
                return BAD_VARIABLE, at, name, literal
            clauses[clause + HEADER + index] = literal_code(store.variables, store.variable_heads, literal)
        if syntax == DIMACS:
            counters[ORIGINALS] = name
        else:
            status, culprit = justify(store, clause, numbers, middle + 1, last)
            if status != OK:
                return status, at, name, culprit
        append(clauses, store.clause_heads, name, size)
        if size == 0:
            counters[REFUTED] = 1
        at = last + 1
    return OK, at, 0, 0


def justify(store: Store, clause: int, hints: Integers, at: int, end: int) -> tuple[int, int]:
    """Is the clause RUP or RAT by hints[at:end]? Returns a status and the id of the clause at fault."""
    clauses = store.clauses
    # Each RAT candidate takes one tick of `now`. What is stamped `throughout` outlasts them all, but not this step.
    now = store.counters[CLOCK] + 1
    throughout = now + end - at
    store.counters[CLOCK] = throughout

    if assume_false(store, clause, 0, now, throughout):
        return OK, 0
    status, culprit = propagate(store, hints, at, end, now, throughout)
    if status != NO_CONFLICT or clauses[clause + SIZE] == 0:
        return status, culprit

    negated_pivot = clauses[clause + HEADER] ^ 1
    claims_rat = False
    for index in range(at, end):
        if hints[index] > 0:
            continue
        claims_rat = True
        candidate = find(clauses, store.clause_heads, -hints[index])
        if candidate == 0:
            return UNKNOWN_HINT, -hints[index]
        if not assume_false(store, candidate, negated_pivot, now, now):
            status, culprit = propagate(store, hints, index + 1, end, now, now)
            if status != OK:
                return (OPEN_CANDIDATE, -hints[index]) if status == NO_CONFLICT else (status, culprit)
        now += 1
        clauses[candidate + VISITED] = throughout

    candidate = unnamed_candidate(store, negated_pivot, throughout)
    if candidate != 0:
        return (OPEN_CANDIDATE, clauses[candidate + KEY]) if claims_rat else (NO_CONFLICT, 0)
    return OK, 0


def unnamed_candidate(store: Store, negated_pivot: int, throughout: int) -> int:
    """The first live clause with this literal that the step did not name and that no other literal makes true, or 0."""
    clauses, latest, earlier = store.clauses, store.latest, store.earlier
    list_new_clauses(store)
    unnamed, last_link, candidate = 0, 0, latest[negated_pivot]
    while candidate != 0:
        link, excused = 0, clauses[candidate + VISITED] == throughout
        for slot in literal_slots(clauses, candidate):
            if clauses[slot] != negated_pivot:
                excused = excused or store.true[clauses[slot]] >= throughout
            elif link == 0:
                link = slot
        if clauses[candidate + KEY] != 0:
            unnamed, last_link = unnamed if excused else candidate, link
        elif last_link == 0:  # a deleted clause leaves the list, so that it is passed only once
            latest[negated_pivot] = earlier[link]
        else:
            earlier[last_link] = earlier[link]
        candidate = earlier[link]
    return unnamed


def list_new_clauses(store: Store) -> None:
    """Put each clause that is in no list yet at the head of its literals' lists. A proof without RAT never needs to."""
    clauses, clause = store.clauses, HEADER + store.counters[LISTED]
    while clause < clauses[0]:
        for slot in literal_slots(clauses, clause):
            store.earlier[slot] = store.latest[clauses[slot]]
            store.latest[clauses[slot]] = clause
        clause += HEADER + clauses[clause + SIZE]
    store.counters[LISTED] = clause - HEADER


def assume_false(store: Store, clause: int, spared: int, now: int, until: int) -> bool:
    """Make every literal but `spared` false. Returns whether that is a conflict."""
    clauses, true = store.clauses, store.true
    for slot in literal_slots(clauses, clause):
        code = clauses[slot]
        if code != spared:
            if true[code] >= now:
                return True
            if true[code ^ 1] < now:
                true[code ^ 1] = until
    return False


def propagate(store: Store, hints: Integers, at: int, end: int, now: int, until: int) -> tuple[int, int]:
    """Follow the hints up to the first negative one. OK means that they reach a conflict."""
    clauses, heads, true = store.clauses, store.clause_heads, store.true
    while at < end and hints[at] > 0:
        clause = find(clauses, heads, hints[at])
        if clause == 0:
            return UNKNOWN_HINT, hints[at]
        unit = 0
        for slot in literal_slots(clauses, clause):
            code = clauses[slot]
            if true[code ^ 1] < now and code != unit:
                if unit != 0:
                    return NOT_UNIT, hints[at]
                unit = code
        if unit == 0:
            return OK, 0
        if true[unit] < now:
            true[unit] = until
        at += 1
    return NO_CONFLICT, 0


def delete(store: Store, name: int) -> None:
    """Deleting a clause that is not there changes nothing, and other checkers allow it too."""
    clause = find(store.clauses, store.clause_heads, name)
    if clause != 0:
        store.clauses[clause + KEY] = 0


def list_end(numbers: Integers, at: int, count: int) -> int:
    while at < count and numbers[at] != 0 and numbers[at] != LETTER_D:
        at += 1
    return at


def literal_slots(clauses: Integers, clause: int) -> range:
    return range(clause + HEADER, clause + HEADER + clauses[clause + SIZE])


def literal_code(variables: Integers, heads: Integers, literal: int) -> int:
    """Variables' records are bare headers that never move, so half a record's place is an even number of its own."""
    record = find(variables, heads, abs(literal))
    if record == 0:
        record = append(variables, heads, abs(literal), 0)
    return record // 2 + (literal < 0)


def find(records: Integers, heads: Integers, key: int) -> int:
    """Where the record with this positive key is, or 0."""
    record = heads[key % len(heads)]
    while record != 0 and records[record + KEY] != key:
        record = records[record + NEXT]
    return record


def append(records: Integers, heads: Integers, key: int, size: int) -> int:
    """Add a record at the end of the run, where its literals already are."""
    record, bucket = records[0], key % len(heads)
    records[record + KEY] = key
    records[record + NEXT] = heads[bucket]
    records[record + SIZE] = size
    records[record + VISITED] = 0
    heads[bucket] = record
    records[0] = record + HEADER + size
    return record


def compact(records: Integers, heads: Integers) -> None:
    """Close the gaps that deleted records left, and chain the others afresh from `heads`, which are all 0."""
    record, end = HEADER, records[0]
    records[0] = HEADER
    while record < end:
        key, size, target = records[record + KEY], records[record + SIZE], records[0]
        if key != 0:
            if target != record:
                for index in range(HEADER, HEADER + size):
                    records[target + index] = records[record + index]
            append(records, heads, key, size)
        record += HEADER + size


HELPERS = (
    justify, unnamed_candidate, list_new_clauses, assume_false, propagate, delete,
    list_end, literal_slots, literal_code, find, append,
)  # fmt: skip
