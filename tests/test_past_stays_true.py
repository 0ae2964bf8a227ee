"""No past heat or efficiency moves unless an act was aimed at it."""

from tests.support.chronicle import acts_of, play

SEEDS = (3, 9, 19)  # between them they have every kind of act


def test_random_lives_of_a_plant(tmp_path_factory):
    lives = [play(acts_of(seed), tmp_path_factory.mktemp(f"seed-{seed}-")) for seed in SEEDS]
    assert any(life.kills for life in lives), "every command ended before its kill"
