# Keeps over 100 MiB of texts by name, and replaces some.
texts = {f"text {number}": f"line {number}\n" * (200 + number % 400) for number in range(26000)}
for name in list(texts)[::20]:
    texts[name] = texts[name][:500] * 2
print(sum(map(len, texts.values())))
