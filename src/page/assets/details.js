// The panel on the selected line: its checks, their reasons, and its invariants.

function verdictOf(item) {
  if (item.kind === "branch") return `removed: always ${item.always}`;
  if (item.status === "hoisted") return "hoisted out of its loop";
  return `${isKept(item.status) ? "kept" : "removed"}: ${item.status}`;
}

const row = (term, content, attributes = {}) => [term && html("dt", {}, term), html("dd", attributes, content)];

function contextRows(context, namesCallers, select) {
  const fact = (it, at) => {
    const origin = lineAt.get(keyOf(it));
    const term = at === 0 && (context.unproved.length ? "known" : "since");
    return row(term, [code(it.fact), origin ? link(it.why, () => select(origin)) : muted(it.why)]);
  };
  const unproved = context.unproved.join(" && ");
  return [
    namesCallers && context.callers.length > 0 && row("called by", context.callers.join(" › ")),
    row("needs", code(context.condition), { class: unproved === context.condition && "open" }),
    unproved && unproved !== context.condition && row("unproved", code(unproved), { class: "open" }),
    context.facts.map(fact),
    context.domain && !unproved && row("found by", context.domain),
  ];
}

function adviceRows(item) {
  const enough = item.contexts.find((context) => context.would_suffice)?.would_suffice;
  const hasInput = item.input !== undefined;
  return [
    hasInput && row("fails on", item.input ? html("span", {}, "input ", code(/^\s|\s$|[\0-\x1f]/.test(item.input) ? JSON.stringify(item.input) : item.input)) : "empty input"),
    !hasInput && item.status === "fails" && row("fails", "whenever it is reached"),
    !hasInput && enough && row("proved if", code(enough)),
    item.hoisted && row("skipped if", [code(item.hoisted), muted("tested before the loop")]),
  ].flat().filter(Boolean);
}

function card(item, select) {
  const callersDiffer = new Set(item.contexts.map((context) => String(context.callers))).size > 1;
  const contexts = item.contexts.map((context) => contextRows(context, callersDiffer, select));
  if (contexts.length === 0 && item.reason) contexts.push(row("needs", code(item.reason)));
  const advice = adviceRows(item);
  return html(
    "article", { class: `card ${item.status}` },
    html("div", { class: "heading" }, code(item.text), muted(item.kind), html("span", { class: "verdict" }, sign(item.status), ` ${verdictOf(item)}`)),
    contexts.map((rows) => html("dl", {}, rows)),
    advice.length > 0 && html("dl", {}, advice),
  );
}

function invariantSection(point, title) {
  const list = (facts, at) => [
    at > 0 && html("div", { class: "muted" }, "or"),
    facts.length ? html("ul", { class: "facts" }, facts.map((fact) => html("li", {}, code(fact)))) : muted("Only the limits of the types."),
  ];
  if (point.cases.length === 0) return [html("h3", {}, title), muted("No execution gets here.")];
  return [html("h3", {}, title), point.cases.map(list), point.region?.variables.length > 0 && plotFigure(point.region)];
}

function drawDetails(line, select) {
  const shown = matching(line).sort((a, b) => isKept(b.status) - isKept(a.status));
  const hidden = line.items.filter((item) => !filter.admits(item));
  const folded = hidden.every((item) => item.status === "trivial") ? "trivial" : "hidden by the filters";
  const name = data.functions[functionAt(line)]?.name;
  const isNew = (point, at, all) => JSON.stringify(point.cases) !== JSON.stringify(all[at - 1]?.cases);
  const loops = line.points.filter((point) => point.region);
  const others = line.points.filter((point) => !point.region).filter(isNew);
  const key = (text) => html("kbd", {}, text);
  show(
    byId("details"),
    html("h2", {}, `Line ${line.line} `, name && line.items.length + line.points.length > 0 && muted(`in ${name}`)),
    shown.map((item) => card(item, select)),
    hidden.length > 0 && html("details", {}, html("summary", { class: "muted" }, `${hidden.length} ${folded}`), hidden.map((item) => card(item, select))),
    line.items.length === 0 && html("p", { class: "empty" }, "No check on this line. ", key("N"), " goes to the next that has one, and ", key("P"), " to the previous."),
    loops.map((point) => invariantSection(point, "Loop invariant")),
    others.map((point, at) => invariantSection(point, at === 0 ? "Known before this line" : `Known at column ${point.column}`)),
  );
  byId("details").scrollTop = 0;
}
