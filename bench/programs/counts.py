# Builds a list of documents, and then looks them up and counts their words, for as many rounds as its argument says.
import sys

COUNT = 100_000
documents = [{"id": number, "text": f"word{number % 5000} and {number} " * 5} for number in range(COUNT)]
counts = {}
seed = 1
for _ in range(int(sys.argv[1])):
    seed = seed * 16807 % 2147483647
    for word in documents[int(COUNT * (seed / 2147483647) ** 4)]["text"].split():
        counts[word] = counts.get(word, 0) + 1
print(len(counts))
