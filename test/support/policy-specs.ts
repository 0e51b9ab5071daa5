// The defaults of these two are longer than a test's trace, and would make them plain LRU.
const SHORT = { ws: 'ws:window=7', pff: 'pff:interval=1' };

export const specOf = ({ name }) => SHORT[name] ?? name;
