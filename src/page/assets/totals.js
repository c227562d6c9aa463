// Counts of checks: in the heading, and by kind and by function.

function bar(list) {
  const part = (status) => countOf(list, status) > 0 && html("span", { class: status, style: `flex: ${countOf(list, status)}` });
  return html("span", { class: "bar", "aria-hidden": true }, CHECK_STATUSES.map(part));
}

function drawSummary() {
  const all = checks.length - countOf(checks, "trivial");
  const kept = checks.filter((check) => isKept(check.status)).length;
  const rest = [
    kept > 0 && `${kept} kept`,
    countOf(checks, "fails") > 0 && `${countOf(checks, "fails")} failing`,
    countOf(items, "branch") > 0 && `${counted(countOf(items, "branch"), "branch")} removed`,
    data.report.lost_precision && "cut short by a step budget",
  ];
  const headline = all > 0 ? `${all - kept} of ${counted(all, "check")} removed` : "No check is left";
  show(byId("summary"), all > 0 && bar(checks), html("span", {}, html("b", {}, headline), muted(rest.filter(Boolean).map((text) => ` · ${text}`))));
}

function totalsTable(title, groups, choose) {
  const columns = [...CHECK_STATUSES, "trivial", "branch"];
  const heading = (status) => html("th", { scope: "col" }, sign(status), ` ${status === "branch" ? "branches" : status}`);
  const cell = (count) => html("td", { class: count === 0 && "muted" }, String(count));
  const line = ([name, list]) => {
    const counts = columns.map((status) => countOf(status === "trivial" ? list.filter((it) => it.kind !== "branch") : list, status));
    return html("tr", {}, html("th", { scope: "row" }, link(name, () => choose(name))), counts.map(cell), html("td", {}, bar(list)));
  };
  const head = html("tr", {}, html("th", { scope: "col" }, title), columns.map(heading), html("td"));
  return [html("h2", {}, `By ${title}`), html("table", {}, html("thead", {}, head), html("tbody", {}, groups.map(line)))];
}

function drawTotals(chooseKind, chooseFunction) {
  const kinds = groupBy(items, (item) => item.kind);
  const inOrder = KINDS.filter((kind) => kinds.has(kind)).map((kind) => [kind, kinds.get(kind)]);
  const kept = (list) => list.filter((item) => isKept(item.status)).length;
  const mostKeptFirst = [...groupBy(items, (item) => item.function)].sort(([, a], [, b]) => kept(b) - kept(a));
  show(
    byId("totals"),
    totalsTable("kind", inOrder, chooseKind),
    totalsTable("function", mostKeptFirst, chooseFunction),
    html("p", { class: "empty" }, "Constants and types alone decide a trivial check, such as that of a division by 2. The heading leaves those out."),
  );
}
