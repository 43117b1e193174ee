"""Many connections for some minutes, on loopback, with loads beside them: `make soak`.

Every answer is checked against what the catalogue was made with. The loads replace records in a way that
changes no count, so the right answer is the same throughout.
"""

import argparse
import asyncio
import random
import re
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from urllib.parse import quote

from protocol.z3950.asn1.ber import Splitter
from tests.support import z3950
from tests.support.requirements import COMARC_SERVER
from tests.support.server import HOST, serving
from tests.support.shelves import lines_of
from tools.benchmarks.servers import private_megabytes

RECORDS, GROUPS = 20_000, 400
IN_A_GROUP = RECORDS // GROUPS
PATIENCE_SECONDS = 60


def books(ids, edition):
    return lines_of(
        {
            str(
                id
            ): f"100 ## [b]d [c]{1900 + id % 120} | 101 0# [a]slv | 200 0# [a]Knjiga g{id % GROUPS}x [e]izdaja {edition}"
            f" | 606 ## [a]Tema {id % 37} | 700 #1 [a]Avtor{id % 999} [b]Ime | 996 #1 [d]n{id} [f]{id}"
            for id in ids
        }
    )


class Client:
    def __init__(self, port, number, tally):
        self._port, self._tally = port, tally
        self._address = (
            f"127.0.0.{2 + number % 10}"  # within the default limit on connections from one address
        )
        self._chance = random.Random(number)

    async def run(self, end):
        kinds = [self.z3950] * 8 + [self.sru] * 5 + [self.page, self.malformed, self.abandoned, self.unread]
        while time.monotonic() < end:
            kind = self._chance.choice(kinds)
            self._reader, self._writer = await asyncio.open_connection(
                HOST, self._port, local_addr=(self._address, 0)
            )
            try:
                await self._think()
                async with asyncio.timeout(PATIENCE_SECONDS):
                    await kind()
            except (AssertionError, OSError, EOFError) as error:
                self._tally[f"WRONG {kind.__name__}: {error!r:.200}"] += 1
            finally:
                self._writer.transport.abort()

    async def z3950(self):
        await self._ask(z3950.init())
        for _ in range(4):
            word = self._word()
            found = await self._ask(z3950.search(z3950.type_1(word, 4)))
            assert found["resultCount"] == IN_A_GROUP, found
            await self._think()
            syntax = self._chance.choice(["1.2.840.10003.5.1", "1.2.840.10003.5.10"])
            page = await self._ask(
                z3950.present(self._chance.randint(1, IN_A_GROUP - 5), 5, preferredRecordSyntax=syntax)
            )
            assert [word.encode() in record for record in z3950.records(page)] == [True] * 5, page
        terms = (await self._ask(z3950.scan(f"knjiga {word}", 4, 1)))["entries"]["entries"]
        assert terms[0][1]["globalOccurrences"] == IN_A_GROUP, terms

    async def sru(self):
        for _ in range(4):
            word = self._word()
            query = self._chance.choice(
                ["{}", "{} sortBy dc.creator", "dc.title=*{}", "knjiga prox {}", 'dc.title adj "knjiga {}*"']
            )
            body = await self._get(
                f"/Default?query={quote(query.format(word))}&recordSchema={self._chance.choice(['marcxml', 'dc'])}"
            )
            assert f"numberOfRecords>{IN_A_GROUP}<" in body, body
            assert len(re.findall(rf"Knjiga {word}\b", body)) == 10, body
            await self._think()

    async def page(self):
        word = self._word()
        assert f"Knjiga {word}" in await self._get(f"/?q={word}")

    async def malformed(self):
        message = bytearray(
            self._chance.choice(
                [z3950.search(z3950.type_1("knjiga")), b"GET /Default?query=a HTTP/1.1\r\n\r\n"]
            )
        )
        for _ in range(3):
            message[self._chance.randrange(len(message))] = self._chance.randrange(256)
        if not message[:1].isalpha():
            await self._ask(z3950.init())
        self._writer.write(message)
        self._tally["malformed"] += 1
        with suppress(OSError, TimeoutError):
            await asyncio.wait_for(self._reader.read(1000), 2)

    async def abandoned(self):
        self._writer.write(b"GET /Default?query=knjiga+prox+izdaja HTTP/1.1\r\nHost: x\r\n\r\n")
        self._tally["abandoned"] += 1
        await asyncio.sleep(0.02)

    async def unread(self):
        self._writer.transport.pause_reading()
        self._writer.write(b"GET /Default?query=knjiga&maximumRecords=25 HTTP/1.1\r\nHost: x\r\n\r\n" * 10)
        self._tally["never read"] += 10
        await self._think()

    def _word(self):
        return f"g{self._chance.randrange(GROUPS)}x"

    async def _think(self):
        await asyncio.sleep(self._chance.uniform(0, 4))

    async def _ask(self, message):
        self._writer.write(message)
        splitter = Splitter(1 << 24)
        while not (response := splitter.next_message()):
            data = await self._reader.read(1 << 16)
            assert data, "the server hung up"
            splitter.feed(data)
        self._tally["Z39.50"] += 1
        answer = z3950.responses_in(response)[0]
        assert not z3950.diagnostic(answer), z3950.diagnostic(answer)
        return answer

    async def _get(self, target):
        self._writer.write(f"GET {target} HTTP/1.1\r\nHost: x\r\n\r\n".encode())
        head = await self._reader.readuntil(b"\r\n\r\n")
        assert head.startswith(b"HTTP/1.1 200"), head
        self._tally["HTTP"] += 1
        return (await self._reader.readexactly(int(re.search(rb"Content-Length: (\d+)", head)[1]))).decode()


async def keep_loading(folder, end, tally):
    while time.monotonic() < end:
        text = books(random.Random(tally["loads"]).sample(range(RECORDS), 500), tally["loads"] + 1)
        pipes = {
            "stdin": asyncio.subprocess.PIPE,
            "stdout": asyncio.subprocess.DEVNULL,
            "stderr": asyncio.subprocess.DEVNULL,
        }
        load = await asyncio.create_subprocess_exec(
            COMARC_SERVER, "load", "-", "--data", folder / "data", **pipes
        )
        await load.communicate(text.encode())
        tally["loads" if load.returncode == 0 else "WRONG load"] += 1
        await asyncio.sleep(5)


async def soak(server, connections, seconds):
    end, tally, memory = time.monotonic() + seconds, Counter(), []
    async with asyncio.TaskGroup() as tasks:
        tasks.create_task(keep_loading(server.folder, end, tally))
        for number in range(connections):
            tasks.create_task(Client(server.port, number, tally).run(end))
        while time.monotonic() < end:
            memory.append(private_megabytes(server.process.pid))
            await asyncio.sleep(1)
    fifth = len(memory) // 5
    print(*(f"{name}: {count:,}" for name, count in sorted(tally.items())), sep="\n")
    print(
        "Private memory in each fifth of the time, MB:",
        *(round(median(memory[n * fifth :][:fifth])) for n in range(5)),
    )
    print("Faults in the log:", faults := len(re.findall(r"Z fault |outcome=fault", server.log())))
    return (
        server.process.poll() is None and not faults and not any(name.startswith("WRONG") for name in tally)
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--connections", type=int, default=500)
    parser.add_argument("--seconds", type=int, default=300)
    given = parser.parse_args()
    with TemporaryDirectory(prefix="comarc-soak-") as scratch:
        (file := Path(scratch) / "books.txt").write_text(books(range(RECORDS), 0), encoding="utf-8")
        with serving(Path(scratch), file) as running:
            raise SystemExit(not asyncio.run(soak(running, given.connections, given.seconds)))
