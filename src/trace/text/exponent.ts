const EXPONENT_FORM = /^(\d)\.(\d+)e\+?(\d+)$/i;

/** The digits of a whole number such as NumPy's `1.400e+01`. Undefined if any were lost, as in `1.40737E+14`. */
export function wholeOfExponentForm(text: string): string | undefined {
  const [, first, rest, exponent] = EXPONENT_FORM.exec(text) ?? [];
  const places = Number(exponent);
  if (first === undefined || rest.length < places || /[^0]/.test(rest.slice(places))) return undefined;
  const digits = first + rest.slice(0, places);
  return Number.isSafeInteger(Number(digits)) ? digits : undefined;
}
