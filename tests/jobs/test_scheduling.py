"""Which worker gets which question, seen through workers that answer when told to."""

import pickle
from pathlib import Path

import pytest

from smtcheck import load_spec
from smtcheck.jobs import local
from smtcheck.jobs.answers import Answer
from smtcheck.jobs.plan import Options, Question, plan, undecided


@pytest.fixture
def schedule(monkeypatch):
    workers = []

    class Recorder:
        def __init__(self, memory):
            self.busy, self.log = False, []
            workers.append(self)

        def start(self):
            pass

        def submit(self, function, claim, n, options, folder, cores, seconds):
            question = Question(pickle.loads(claim), n)
            self.busy, self.question = True, question
            self.log.append((question.claim.id, question.n, cores))

        def poll(self):
            self.busy = False
            return Answer(undecided(self.question, "auto", "not tried"))

    monkeypatch.setattr(local, "Worker", Recorder)
    monkeypatch.setattr(local, "wait_for", list)

    def run(claims, lengths, jobs):
        questions = plan(load_spec("scn"), claims, lengths)
        batches = local.LocalPool(Options(jobs=jobs)).answers(questions, Path())
        answered = [question for batch in batches for question, _ in batch]
        assert sorted(map(id, answered)) == sorted(map(id, questions))
        return [worker.log for worker in workers]

    return run


def test_a_worker_stays_with_its_claim(schedule):
    logs = schedule(["theorem1", "lemma1.i"], "3..6", jobs=2)
    assert logs == [[(claim, n, 1) for n in range(3, 7)] for claim in ("theorem1", "lemma1.i")]


def test_an_idle_worker_helps_with_another_claim(schedule):
    assert [len(log) for log in schedule("theorem1", "3..8", jobs=2)] == [3, 3]


def test_spare_cores_go_to_the_engines(schedule):
    assert schedule("theorem1", "17,18", jobs=5) == [[("theorem1", 17, 2)], [("theorem1", 18, 3)]]
