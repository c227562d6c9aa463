// The program's data, and what the reader has chosen to see of it.

const data = JSON.parse(byId("data").textContent);

// From the least urgent to the most: a line shows the last status that it has.
const SIGNS = { trivial: "·", unreachable: "∅", proved: "✓", branch: "→", hoisted: "↑", unknown: "?", fails: "✗" };
const STATUSES = Object.keys(SIGNS);
const CHECK_STATUSES = ["proved", "unreachable", "hoisted", "unknown", "fails"];
const KINDS = ["bounds", "overflow", "division", "shift", "assert"];

const urgency = (status) => STATUSES.indexOf(status);
const isKept = (status) => urgency(status) >= urgency("hoisted");
const sign = (status) => html("span", { class: `sign ${status}`, "aria-hidden": true }, SIGNS[status]);

function statusOf(check) {
  if (check.trivial && !isKept(check.status)) return "trivial";
  return check.hoisted && check.status === "unknown" ? "hoisted" : check.status;
}

/** Checks and decided branches alike, in the order of the source. */
const items = [
  ...data.report.checks.map((check) => ({ ...check, status: statusOf(check) })),
  ...data.report.branches.map((branch) => ({ ...branch, kind: "branch", status: branch.trivial ? "trivial" : "branch" })),
].sort((a, b) => a.line - b.line || a.column - b.column);

const checks = items.filter((item) => item.kind !== "branch");
const countOf = (list, status) => list.filter((item) => item.status === status).length;

const keyOf = ({ file, line }) => `${line} ${file}`;

/** Every line of every file. A file whose text is missing has only the lines that hold an item. */
const lines = (() => {
  const itemsAt = groupBy(items, keyOf);
  const pointsAt = groupBy(data.points, keyOf);
  const line = (file, number, text) => {
    const key = keyOf({ file, line: number });
    return { file, line: number, text, items: itemsAt.get(key) ?? [], points: pointsAt.get(key) ?? [] };
  };
  const outline = (file) => [...itemsAt.values()].filter(([first]) => first.file === file).map((group) => {
    const text = group.map((item) => item.text).join("; ");
    return { ...line(file, group[0].line, text), isOutline: true };
  });
  const files = [...groupBy(data.files, (file) => file.name).values()].map(([first]) => first);
  return files.flatMap(({ name, lines }) => (lines.length ? lines.map((text, at) => line(name, at + 1, text)) : outline(name)));
})();

const lineAt = new Map(lines.map((line) => [keyOf(line), line]));

const filter = {
  statuses: new Set(STATUSES.filter((status) => status !== "trivial")),
  kinds: new Set([...KINDS, "branch"]),
  function: null,
  admits(item) {
    return this.statuses.has(item.status) && this.kinds.has(item.kind) && [null, item.function].includes(this.function);
  },
};

const matching = (line) => line.items.filter((item) => filter.admits(item));

/** The place in `data.functions` of the last function that starts on or before a line. */
function functionAt({ file, line }) {
  const before = data.functions.filter((it) => it.file === file && it.line <= line);
  return data.functions.indexOf(before.reduce((best, it) => (it.line > best.line ? it : best), before[0]));
}
