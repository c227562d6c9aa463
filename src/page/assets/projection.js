// The shadow of an invariant on two of its variables, by Fourier-Motzkin elimination.
// A row is an array of BigInt: a factor for each variable, then a constant. It means "sum >= 0".

/** Past this many rows, the rest are dropped, which can only make the shadow larger. */
const MOST_ROWS = 200;

const magnitude = (n) => (n < 0n ? -n : n);
const gcd = (a, b) => (b === 0n ? magnitude(a) : gcd(b, a % b));
const negated = (row) => row.map((n) => -n);

function denseRow({ terms, constant }, size) {
  const row = [...new Array(size).fill(0n), BigInt(constant)];
  for (const [variable, factor] of terms) row[variable] = BigInt(factor);
  return row;
}

/** The rows that a constraint implies. */
function rowsOf(constraint, size) {
  if (constraint.is === "non_negative") return [denseRow(constraint, size)];
  if (constraint.is === "zero") return [denseRow(constraint, size), negated(denseRow(constraint, size))];
  if (constraint.is !== "one_of" || constraint.values.length === 0) return [];
  const values = constraint.values.map(BigInt).sort((a, b) => (a < b ? -1 : 1));
  const above = (value) => denseRow({ terms: [[constraint.variable, 1]], constant: -value }, size);
  return [above(values[0]), negated(above(values.at(-1)))];
}

/** Keeps the tightest row in each direction. Rounding its constant down loses no integer point. */
function simplified(rows) {
  const tightest = new Map();
  for (const row of rows) {
    const divisor = row.slice(0, -1).reduce(gcd, 0n);
    if (divisor === 0n) continue;
    const factors = row.slice(0, -1).map((n) => n / divisor);
    const constant = row.at(-1) / divisor - (row.at(-1) % divisor < 0n ? 1n : 0n);
    const known = tightest.get(String(factors));
    if (!known || constant < known.at(-1)) tightest.set(String(factors), [...factors, constant]);
  }
  return [...tightest.values()].slice(0, MOST_ROWS);
}

function eliminate(rows, variable) {
  const upper = rows.filter((row) => row[variable] < 0n);
  const combine = (a) => upper.map((b) => a.map((n, at) => n * -b[variable] + b[at] * a[variable]));
  const combined = rows.filter((row) => row[variable] > 0n).flatMap(combine);
  return simplified([...rows.filter((row) => row[variable] === 0n), ...combined]);
}

/** Half-planes `[a, b, c]`, each meaning `a * x + b * y + c >= 0`, that hold the shadow of one case. */
function shadow(constraints, size, x, y) {
  let rows = simplified(constraints.flatMap((constraint) => rowsOf(constraint, size)));
  for (let variable = 0; variable < size; variable++) {
    if (variable !== x && variable !== y) rows = eliminate(rows, variable);
  }
  return rows.map((row) => [row[x], y === x ? 0n : row[y], row.at(-1)].map(Number));
}

/** Whether a constraint can hold at a point that gives some of the variables a value. */
function allows(constraint, point) {
  const variables = constraint.terms?.map(([variable]) => variable) ?? [constraint.variable];
  if (!variables.every((variable) => point.has(variable))) return true;
  const value = point.get(constraint.variable);
  const sum = constraint.terms?.reduce((total, [variable, n]) => total + BigInt(n) * point.get(variable), BigInt(constraint.constant));
  switch (constraint.is) {
    case "non_zero": return sum !== 0n;
    case "multiple": return sum % BigInt(constraint.modulus) === 0n;
    case "one_of": return constraint.values.includes(String(value));
    case "bits": return (value & BigInt(constraint.mask)) === BigInt(constraint.value);
    default: return true;
  }
}
