"""Damage done to a store's file as a disk does it, and everything that can be asked of a store."""

import random
import sqlite3
from collections import Counter
from contextlib import closing
from functools import partial

from engine.errors import BoilerhouseError
from engine.series import DAY, EVER, NEVER
from ingest.store import Store, verify
from ingest.store.database import suspicion_file

SECTOR, PAGE = 512, 4096
REFUSED = object()


def harms(size, how):
    """Each place in a file in turn, with the bytes to put there."""
    chance = random.Random(12)
    if how == "bit":
        return [(page + chance.randrange(PAGE), 1 << chance.randrange(8)) for page in range(0, size, PAGE)]
    length = PAGE if how == "page" else SECTOR
    return [(at, chance.randbytes(length) if how == "noise" else bytes(length)) for at in range(0, size, length)]


def write_damaged(path, sound, at, harm):
    put = bytes([sound[at] ^ harm]) if isinstance(harm, int) else harm
    for file in path.parent.glob(f"{path.name}*"):
        file.unlink()
    path.write_bytes(sound[:at] + put + sound[at + len(put) :])


def zero_a_sector(path, kind, name, number=0):
    """Within the bytes of a series' block. SQLite's own check does not see it."""
    with closing(sqlite3.connect(path, isolation_level=None)) as file:
        sql = "SELECT rowid, data FROM blocks WHERE kind = ? AND name LIKE ? ORDER BY start"
        row, data = file.execute(sql, [kind, name]).fetchall()[number]
        kept = max(len(data) - SECTOR, 0) // 2
        harmed = data[:kept] + bytes(min(SECTOR, len(data))) + data[kept + SECTOR :]
        file.execute("UPDATE blocks SET data = ? WHERE rowid = ?", [harmed, row])


def _rows(blocks, *span):
    return {
        name: values.tolist() if values.dtype == object else values.tobytes()
        for name, values in blocks.read(*span).items()
    }


def questions(path):
    """Every way to read a sound store, each as a function of an open one."""
    with closing(sqlite3.connect(path)) as file:
        series = file.execute("SELECT kind, name, min(first), max(last) FROM blocks GROUP BY 1, 2").fetchall()
        records = file.execute("SELECT kind, max(key) FROM records GROUP BY 1").fetchall()

    def of_blocks(kind, ask, *values):
        return lambda store: ask(store.readings._blocks if kind == "readings" else getattr(store, kind), *values)

    asked = [lambda store: (store.work.pending(), store.work.unpublished(), store.work.inputs_version())]
    asked += [lambda store: store.sums.names(), lambda store: store.revision(EVER, NEVER)]
    for kind, name, first, last in series:
        middle = (first + last) // 2
        asked += [of_blocks(kind, _rows, name, day, day + DAY) for day in range(first // DAY * DAY, last + 1, DAY)]
        asked.append(of_blocks(kind, lambda blocks, name: blocks.changed_since(name, 0)[0], name))
        asked.append(
            of_blocks(kind, lambda b, name, at: _rows(b, name, b.first_from(name, at), NEVER, []), name, middle)
        )
        asked.append(partial(lambda name, store: store.work.mark(name), name))
    for kind, key in records:
        asked.append(partial(lambda kind, store: store.records.all(kind), kind))
        asked.append(partial(lambda kind, key, store: store.records.get(kind, key), kind, key))
    return asked


def answers(store, asked):
    def answer(question):
        try:
            return question(store)
        except BoilerhouseError:
            return REFUSED

    return [answer(question) for question in asked]


def sweep(sound, path, places, repair=True):
    """Counts how the damaged stores fared. "wrong" and "unnoticed" must not occur, and come with their place."""
    write_damaged(path, sound, 0, 0)
    with Store(path) as store:
        asked = questions(path)
        right = answers(store, asked)
    assert REFUSED not in right
    outcomes = Counter()
    for at, harm in places:
        write_damaged(path, sound, at, harm)
        try:
            noticed = verify(path)
            with Store(path) as store:
                given = [answers(store, asked)]
                if repair and noticed:
                    store.repair([])
                    given.append(answers(store, asked))
                    assert store.verify() == store.known_damage(), at
        except BoilerhouseError:
            outcomes["refused whole"] += 1
            continue
        refused = [any(answer is REFUSED for answer in one) for one in given]
        if any(a is not REFUSED and a != b for one in given for a, b in zip(one, right, strict=True)):
            outcomes[f"wrong at {at}"] += 1
        elif not noticed and (refused[0] or suspicion_file(path).exists()):
            outcomes[f"unnoticed at {at}"] += 1
        else:
            outcomes["spans refused" if refused[-1] else "all right"] += 1
    return outcomes
