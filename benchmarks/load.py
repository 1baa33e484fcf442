"""A bounded load run on loopback: good, malformed and runaway queries mixed, and one worker against two."""

import asyncio
import hashlib
import itertools
import os
import random
import re
import statistics
import time
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlencode, urlsplit

from workloads import questions, require_shared, server_process

CLIENTS = 16
SCALING_SECONDS, SCALING_ROUNDS = 8, 3
MIXED_SECONDS, PARTS = 80, 4
MALFORMED = [b"query=SELECT+%7B", b"query=%FF", b"query=ASK+" + b"%7B" * 500, b"query=ASK+%7B%7D&tau=7", b"update=x"]
RUNAWAY = [
    "SELECT * { ?a ?b ?c . ?d ?e ?f }",
    "SELECT (COUNT(*) AS ?n) { ?a rdfs:label ?b . ?c rdfs:label ?d FILTER (CONCAT(?b, ?d) = 'x') }",
    f"ASK {{ FILTER REGEX('{'a' * 60}!', '^(a|aa|a{{3}})+\\\\1$') }}",
    "SELECT ?b { ?a rdfs:label ?b } ORDER BY LCASE(?b)",
]


@dataclass
class Tally:
    counts: Counter[str] = field(default_factory=Counter)
    good_seconds: list[float] = field(default_factory=list)


class Connection:
    """It does as little as it can, to leave the cores to the server."""

    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader, self.writer = reader, writer

    @classmethod
    async def to(cls, url: str) -> "Connection":
        return cls(*await asyncio.open_connection("127.0.0.1", urlsplit(url).port))

    async def ask(self, form: bytes) -> tuple[int, bytes]:
        """The status, and a digest of the body."""
        self.writer.write(
            b"POST /sparql HTTP/1.1\r\nHost: a\r\nContent-Type: application/x-www-form-urlencoded\r\n"
            b"Content-Length: %d\r\n\r\n%s" % (len(form), form)
        )
        head = await self._reader.readuntil(b"\r\n\r\n")
        digest = hashlib.sha1()
        if length := re.search(rb"content-length: (\d+)", head):
            digest.update(await self._reader.readexactly(int(length[1])))
        while not length and (chunk := await self._reader.readexactly(int(await self._reader.readline(), 16) + 2)):
            digest.update(chunk[:-2])
            if len(chunk) == 2:
                break
        return int(head.split()[1]), digest.digest()


async def answers_alone(url: str, forms: list[bytes]) -> dict[bytes, bytes]:
    connection = await Connection.to(url)
    answers = {form: await connection.ask(form) for form in forms}
    connection.writer.close()
    assert {status for status, _ in answers.values()} == {200}
    return {form: digest for form, (_, digest) in answers.items()}


async def client(url: str, number: int, kind: str, expected: dict[bytes, bytes], end: float, tally: Tally) -> None:
    runaway = [urlencode({"query": text}).encode() for text in RUNAWAY]
    forms = {"good": list(expected), "malformed": MALFORMED, "runaway": runaway}[kind]
    connection = await Connection.to(url)
    for form in itertools.cycle(random.Random(number).sample(forms, len(forms))):
        if (start := time.monotonic()) > end:
            break
        status, digest = await connection.ask(form)
        if kind == "good":
            tally.good_seconds.append(time.monotonic() - start)
            tally.counts["good" if (status, digest) == (200, expected[form]) else "good failed"] += 1
        else:
            tally.counts[kind if status in (400, 503) else f"{kind} not refused"] += 1
            await asyncio.sleep(0.02)
    connection.writer.close()


async def load(url: str, kinds: list[str], expected: dict[bytes, bytes], seconds: float) -> Tally:
    tally, end = Tally(), time.monotonic() + seconds
    await asyncio.gather(*(client(url, number, kind, expected, end, tally) for number, kind in enumerate(kinds)))
    return tally


def memory_mb(parent: int) -> float:
    """The server's processes together, with the pages that they share counted once."""
    pids = [parent, *Path(f"/proc/{parent}/task/{parent}/children").read_text().split()]
    return sum(int(re.search(r"Pss:\s*(\d+)", Path(f"/proc/{pid}/smaps_rollup").read_text())[1]) for pid in pids) / 1024


async def watched_memory(parent: int, seconds: float) -> list[float]:
    samples, end = [], time.monotonic() + seconds
    while time.monotonic() < end:
        samples.append(memory_mb(parent))
        await asyncio.sleep(0.5)
    return samples


async def scaling(forms: list[bytes]) -> None:
    with (
        server_process("dbpedia", "--workers", "1") as (one, _),
        server_process("dbpedia", "--workers", "2") as (two, _),
    ):
        expected = await answers_alone(one, forms)
        rates: dict[str, list[float]] = {one: [], two: []}
        await load(two, ["good"] * CLIENTS, expected, SCALING_SECONDS)
        own = time.process_time()
        for url in [one, two] * SCALING_ROUNDS:
            start = time.monotonic()
            tally = await load(url, ["good"] * CLIENTS, expected, SCALING_SECONDS)
            assert not tally.counts["good failed"]
            rates[url].append(tally.counts["good"] / (time.monotonic() - start))
    share = (time.process_time() - own) / (2 * SCALING_ROUNDS * SCALING_SECONDS)
    single, double = map(statistics.median, rates.values())
    print("| One worker | Two workers | Ratio | The load generator's use of a core |\n|---|---|---|---|")
    print(
        f"| {single:.0f} queries/s | {double:.0f} queries/s | {double / single:.2f} | {share:.0%} of {os.cpu_count()} |"
    )


async def mixed(forms: list[bytes]) -> None:
    with server_process("dbpedia", "--workers", "2", "--timeout", "5", "--max-memory", "256MB") as (url, pid):
        expected = await answers_alone(url, forms)
        print("\n| Mixed run | Good | Failed | Median, 99th percentile | Malformed | Runaway | Memory: median, peak |")
        print("|---|--:|--:|--:|--:|--:|--:|")
        kinds = ["good"] * (CLIENTS - 4) + ["malformed", "runaway"] * 2
        for part in range(1, PARTS + 1):
            seconds = MIXED_SECONDS / PARTS
            tally, memory = await asyncio.gather(load(url, kinds, expected, seconds), watched_memory(pid, seconds))
            counts, ms = tally.counts, [1000 * each for each in statistics.quantiles(tally.good_seconds, n=100)]
            assert not counts["malformed not refused"] + counts["runaway not refused"], counts
            print(
                f"| {part} of {PARTS} | {counts['good']:,} | {counts['good failed']} | {ms[49]:.0f}, {ms[98]:.0f} ms "
                f"| {counts['malformed']:,} | {counts['runaway']} "
                f"| {statistics.median(memory):,.0f} MB, {max(memory):,.0f} MB |",
                flush=True,
            )


def main() -> None:
    require_shared()
    forms = [urlencode({"query": each["query"]["sparql"]}).encode() for each in questions("dbpedia-unions")]
    asyncio.run(scaling(forms))
    asyncio.run(mixed(forms))


if __name__ == "__main__":
    main()
