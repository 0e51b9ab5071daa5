# Loads a table and forks workers, as a server does. Counting references makes each copy the pages that it reads.
import posix

rows = [f"row {number} " * 60 for number in range(16000)]
for worker in range(3):
    if posix.fork() == 0:
        found = [row.upper() for row in rows[worker * 2000 :: 3]]
        posix._exit(0 if found else 1)
    assert posix.wait()[1] == 0
